flatten: true

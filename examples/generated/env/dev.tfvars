regions = ["eu-west"]

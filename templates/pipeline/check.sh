{{colonize}} check -e {{environment}}{{paths}}

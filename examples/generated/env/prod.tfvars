regions = ["eu-west", "us-east"]

domain: eu.example.com
region: eu-west

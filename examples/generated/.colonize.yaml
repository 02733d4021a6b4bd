# Terraform that is made by templates. Every key is at its default.

variable "database_password" {
  type      = string
  default   = "local"
  sensitive = true
}

resource "terraform_data" "migration" {
  triggers_replace = sha256(var.database_password)
}

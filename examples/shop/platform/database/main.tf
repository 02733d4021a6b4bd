variable "network_id" {
  type    = string
  default = "none"
}

resource "terraform_data" "database" {
  input = { name = var.name, network = var.network_id, backup_days = local.backup_days, tags = var.tags }
}

output "host" {
  value = "db.${var.domain}"
}

output "password" {
  value     = sha256(terraform_data.database.id)
  sensitive = true
}

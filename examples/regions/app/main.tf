resource "terraform_data" "app" {
  input = {
    host     = "app.${var.region}.${var.stage}.${var.zone}"
    subnet   = var.subnet_id
    replicas = var.replicas
  }
}

output "app" {
  value = terraform_data.app.input
}

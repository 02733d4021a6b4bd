resource "terraform_data" "zone" {
  input = var.domain
}

output "zone" {
  value = terraform_data.zone.input
}

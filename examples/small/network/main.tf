resource "terraform_data" "network" {
  input = { name = var.name, cidr = var.cidr, tags = var.tags }
}

resource "terraform_data" "network" {
  input = { name = var.name, cidr = var.cidr, tags = var.tags }
}

resource "terraform_data" "subnet" {
  for_each = { for index, zone in var.zones : zone => cidrsubnet(var.cidr, 8, index) }
  input    = { network = terraform_data.network.id, zone = "${var.region}-${each.key}", cidr = each.value }
}

output "id" {
  value = terraform_data.network.id
}

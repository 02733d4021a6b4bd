resource "terraform_data" "subnet" {
  count = 2
  input = {
    id   = "${var.environment}-subnet-${count.index}"
    cidr = cidrsubnet(var.cidr, 8, count.index)
  }
}

output "subnets" {
  value = terraform_data.subnet[*].input
}

resource "aws_vpc" "main" {
  cidr_block = var.cidr
  tags       = { Name = var.name }
}

output "id" {
  value = aws_vpc.main.id
}

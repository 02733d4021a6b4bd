resource "terraform_data" "server" {
  input = file("${path.module}/_user_data.sh")
}

output "user_data" {
  value = terraform_data.server.output
}

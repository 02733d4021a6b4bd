output "name" {
  description = "The name that it was given."
  value       = terraform_data.this.output
}

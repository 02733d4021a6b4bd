variable "name" {
  description = "The name of what this module makes."
  type        = string
}

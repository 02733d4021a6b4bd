run "keeps_its_name" {
  variables {
    name = "test"
  }

  assert {
    condition     = output.name == "test"
    error_message = "The output is not the name that was given."
  }
}

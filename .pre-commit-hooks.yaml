- id: condbuild-check
  name: condbuild check
  description: Find mistakes in conditional compilation, across all platforms
  entry: condbuild check
  language: python
  # A gap or an unused flag can come from deleting a file, so it always looks at the whole project.
  pass_filenames: false
  always_run: true

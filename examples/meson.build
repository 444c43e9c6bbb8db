example_args = ['-D_DEFAULT_SOURCE']

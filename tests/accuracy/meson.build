unit_tests += ['accuracy/refinement']

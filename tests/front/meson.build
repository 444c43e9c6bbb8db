unit_tests += ['front/fronts']

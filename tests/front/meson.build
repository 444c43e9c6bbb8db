unit_tests += ['front/fronts', 'front/wrap']

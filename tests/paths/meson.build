unit_tests += ['paths/controls', 'paths/paths', 'paths/paths_slow', 'paths/walls']

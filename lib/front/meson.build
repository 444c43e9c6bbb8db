# Fronts: arrival times in one pass, and steps that search for each foot.
core_sources += files('../hjb/front.c')

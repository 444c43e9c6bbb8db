#include "reference.h"

#include "support/run.h"
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static FILE *open_data(const char *name) {
  char path[1024];
  snprintf(path, sizeof path, "%s/%s.csv", CONTROL_DATA,
           strcmp(name, "air3d") == 0 ? "../../data/air3d_reference" : name);
  FILE *file = fopen(path, "r");
  if (!file || !fgets(path, sizeof path, file)) die("cannot read the data of %s", name);
  return file;
}

const reference *read_reference(const control_problem *problem) {
  static reference known;
  char line[512];
  FILE *file = open_data(problem->name);
  for (known.count = 0; known.count < MOST_REFERENCE_POINTS && fgets(line, sizeof line, file);
       known.count++) {
    char *rest = line;
    for (int a = 0; a < problem->dim; a++, rest++)
      known.states[known.count * problem->dim + a] = strtod(rest, &rest);
    known.values[known.count] = strtod(rest, NULL);
  }
  fclose(file);

  const size_t length = strlen(problem->name);
  known.error = 0;
  file = open_data("targets");
  while (fgets(line, sizeof line, file)) {
    if (strncmp(line, problem->name, length) != 0 || line[length] != ',') continue;
    char *rest = NULL;
    known.error = strtod(line + length + 1, &rest);
    known.weno_points = (int)strtol(rest + 1, NULL, 10);
  }
  fclose(file);
  if (known.count == 0 || known.error == 0) die("the data of %s are incomplete", problem->name);
  return &known;
}

double error_of_values(const reference *known, const double *values) {
  double sum = 0;
  for (int i = 0; i < known->count; i++) sum += fabs(values[i] - known->values[i]);
  return sum / known->count;
}

double error_of_solution(const reference *known, const dgobst_solution *solution) {
  static double values[MOST_REFERENCE_POINTS];
  must(dgobst_field_evaluate(dgobst_solution_value(solution), known->count, known->states, values));
  return error_of_values(known, values);
}

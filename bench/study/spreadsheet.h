/* A study's results as CSV, with a row for each point. */
#ifndef MMPM_BENCH_STUDY_SPREADSHEET_H
#define MMPM_BENCH_STUDY_SPREADSHEET_H

#include <mmpm/core.h>

#include <stdio.h>

/* A content_writer, whose content is all of results.json. */
mmpm_status spreadsheet_write(FILE *file, const void *results, mmpm_error *error);

#endif

/* A study's config, read and expanded into points. Nothing here plans or runs them. */
#ifndef MMPM_BENCH_STUDY_STUDY_H
#define MMPM_BENCH_STUDY_STUDY_H

#include "bench/study/point.h"
#include "io/config.h"

enum { STUDY_MOST_POINTS = 10000 };

typedef struct study {
    config_file *config;
    const char *title;
    const char *description;
    bool allow_insecure;
    uint32_t predict_sockets;
    uint32_t predict_cores;   /* of each socket; 0 for no prediction */
    double predict_bandwidth; /* bytes a second for each socket; 0 to measure it */
    size_t count;
    study_point *points;
} study;

mmpm_status study_load(const char *path, study **loaded, mmpm_error *error);
void study_free(study *loaded);

/* Puts the place of a point's sweep before a recorded failure, and returns its status. */
mmpm_status study_blame(const study *loaded, const study_point *point, mmpm_error *error);

#endif

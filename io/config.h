/* INI files, read whole into entries that remember their line.
 *
 * Comments start with # or ;, also after a value and a space. Quotes around a value are removed,
 * and indentation means nothing. Sections and keys come out in lower case (except a key of one
 * letter, as n is not N), with _ for each - in a key. A repeated section or key is refused, and so
 * are a key outside any section and an empty value. */
#ifndef MMPM_IO_CONFIG_H
#define MMPM_IO_CONFIG_H

#include <mmpm/core.h>

typedef struct config_entry {
    const char *section;
    const char *key; /* NULL for the line that opens a section */
    const char *value;
    uint64_t line;
} config_entry;

typedef struct config_file config_file;

/* "-" is standard input. */
mmpm_status config_load(const char *path, config_file **config, mmpm_error *error);
/* The same for a file's bytes. `name` is for messages. */
mmpm_status config_parse(const char *name, const char *bytes, size_t length, config_file **config,
                         mmpm_error *error);
void config_free(config_file *config);

/* The entries in the file's order; NULL after the last. They live as long as the config. */
const config_entry *config_at(const config_file *config, size_t index);

/* NULL if there is none. A NULL key finds the section's own line. */
const config_entry *config_find(const config_file *config, const char *section, const char *key);

/* The whole file as valid UTF-8 with LF line ends. */
const char *config_text(const config_file *config);

/* Puts the file, line and key before the message of a recorded failure, and returns its status. */
mmpm_status config_blame(const config_file *config, const config_entry *entry, mmpm_error *error);

/* Refuses the entry's key (or section, if it opens one) as unknown, with its place and the closest
 * of the names. Returns MMPM_ERROR_ARGUMENT. */
mmpm_status config_unknown(const config_file *config, const config_entry *entry,
                           const char *const *names, size_t count, mmpm_error *error);

#endif

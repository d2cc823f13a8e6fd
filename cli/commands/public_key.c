#include "base/error.h"
#include "cli/commands/commands.h"
#include "cli/report.h"

static mmpm_status run(const arguments *const given, mmpm_error *const error) {
    mmpm_secret_key *secret = NULL;
    mmpm_public_key *key = NULL;
    TRY(mmpm_secret_key_load(argument_text(given, "secret"), &secret, error));
    warn_if_weak(mmpm_secret_key_params(secret));
    mmpm_status status = mmpm_public_key_create(secret, &key, error);
    if (status == MMPM_OK) {
        status = mmpm_public_key_save(key, argument_text(given, "output"),
                                      argument_given(given, "force"), error);
    }
    mmpm_public_key_free(key);
    mmpm_secret_key_free(secret);
    return status;
}

static const option OPTIONS[] = {
    FLAG_SECRET,
    FLAG_OUTPUT("FILE", "where to write the public key", REQUIRED | KEY_FILE),
    {"force", OPTION_FLAG, .help = "replace an existing file"},
    END_OF_OPTIONS,
};

const command PUBLIC_KEY = {
    .name = "public-key",
    .summary = "make the public key of a secret key",
    .usage = "--secret FILE -o FILE [--force]",
    .description = "With the public key anyone can encrypt, and nobody can decrypt. A secret key "
                   "always gives the same one, which keygen --public also writes.",
    .example = "mmpm public-key --secret my.sk -o my.pk",
    .options = OPTIONS,
    .run = run,
};

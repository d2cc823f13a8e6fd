#include "cli/commands/commands.h"

const command *const COMMANDS[] = {&PLAN,    &KEYGEN,   &PUBLIC_KEY, &ENCRYPT, &BOOTSTRAP,
                                   &LINEAR,  &MATMUL,   &SUM,        &PACK,    &UNPACK,
                                   &DECRYPT, &EXPORT,   &IMPORT,     &MERGE,   &TABLE,
                                   &INFO,    &TOPOLOGY, &BENCH,      &RUN,     NULL};

const char OVERVIEW[] =
    "Evaluates any look-up table on encrypted integers. A client makes keys and encrypts; a server "
    "that has only the evaluation key bootstraps; the client decrypts.";

const char OVERVIEW_EXAMPLE[] = "mmpm keygen --bits 8 --secret my.sk --eval my.ek\n"
                                "seq 0 255 | mmpm encrypt --secret my.sk -i - -o x.ct\n"
                                "mmpm bootstrap --eval my.ek --function isqrt -i x.ct -o y.ct\n"
                                "mmpm decrypt --secret my.sk -i y.ct";

const char EXIT_STATUSES[] = "Exit status: 0 done, 1 failed or interrupted, 2 wrong usage.";

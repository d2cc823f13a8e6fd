#include "io/foreign.h"

#include "base/numbers.h"
#include "io/message.h"
#include "io/text.h"

#include <string.h>

#define IMAGE(format)                                                                              \
    "a " format " image; save its pixels as an array, with numpy.save('x.npy', "                   \
    "numpy.asarray(PIL.Image.open(path)))"

typedef struct signature {
    size_t offset;
    const char *bytes; /* ? is any byte, and _ a NUL */
    const char *meaning;
} signature;

/* A DICOM file's first 128 bytes are free, and often hold a TIFF header, so it comes first. */
static const signature signatures[] = {
    {128, "DICM\x02_",
     "a DICOM file; save its pixels as an array, with numpy.save('x.npy', "
     "pydicom.dcmread(path).pixel_array)"},
    {0, "\x89PNG", IMAGE("PNG")},
    {0, "\xFF\xD8\xFF", IMAGE("JPEG")},
    {0, "GIF87a", IMAGE("GIF")},
    {0, "GIF89a", IMAGE("GIF")},
    {0, "II*_", IMAGE("TIFF")},
    {0, "MM_*", IMAGE("TIFF")},
    {0, "BM????____", IMAGE("BMP")},
    {0, "RIFF????WEBP", IMAGE("WebP")},
    {0, "PK\x03\x04", "a zip archive (.xlsx, .ods or .npz); save the data as CSV or .npy"},
    {0, "\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
    {0, "\x1F\x8B", "compressed with gzip; decompress it first"},
    {0, "\x89HDF", "an HDF5 file; save the data as CSV or .npy"},
    {0, "PAR1\x15", "a Parquet file; save the data as CSV or .npy"},
    {0, "%PDF-", "a PDF document; save the data as CSV or .npy"},
    {0, "\x93NUMPY", "a NumPy array, not text"},
    {0, "{\\rtf", "rich text; save it as plain text"},
};

static bool has_signature(const byte_source *const source, const signature *const known) {
    const size_t length = strlen(known->bytes);
    bool same = known->offset + length <= source->head_length;
    for (size_t i = 0; same && i < length; i++) {
        const uint8_t wanted = (uint8_t)known->bytes[i];
        same = wanted == '?' || source->head[known->offset + i] == (wanted == '_' ? 0 : wanted);
    }
    return same;
}

/* P1 to P6, any comment, then a width and a height. "P2" alone could head a column. */
static bool is_netpbm(const byte_source *const source) {
    char text[sizeof source->head + 1] = "";
    memcpy(text, source->head, source->head_length);
    if (text[0] != 'P' || text[1] < '1' || text[1] > '6' || (text[2] != '\n' && text[2] != ' ')) {
        return false;
    }
    const char *const width = text[3] == '#' ? text + 3 + strcspn(text + 3, "\n") : text + 2;
    const size_t digits = *width == '\0' ? 0 : strspn(width + 1, "0123456789");
    return digits > 0 && width[digits + 1] == ' ' && is_digit(width[digits + 2]);
}

mmpm_status foreign_refuse(const byte_source *const source, mmpm_error *const error) {
    const char *meaning = is_netpbm(source) ? IMAGE("Netpbm") : NULL;
    for (size_t i = 0; meaning == NULL && i < COUNT_OF(signatures); i++) {
        meaning = has_signature(source, &signatures[i]) ? signatures[i].meaning : NULL;
    }
    return meaning == NULL ? MMPM_OK
                           : FAIL(error, MMPM_ERROR_FILE_KIND, "%s is %s", source->name, meaning);
}

bool foreign_name(const char *const path, mmpm_error *const warning) {
    static const char *const endings[] = {
        ".png", ".jpg", ".jpeg", ".gif",    ".bmp",     ".tif",     ".tiff",  ".webp", ".pgm",
        ".ppm", ".pbm", ".svg",  ".dcm",    ".dicom",   ".nii",     ".wav",   ".pdf",  ".xlsx",
        ".xls", ".ods", ".npz",  ".mat",    ".h5",      ".hdf5",    ".nc",    ".pkl",  ".pickle",
        ".pt",  ".rds", ".rda",  ".rdata",  ".parquet", ".feather", ".arrow", ".gz",   ".bz2",
        ".xz",  ".zst", ".zip",  ".sqlite", ".tar",     ".xml",     ".html",  ".yaml", ".yml",
        ".bin", ".raw", ".npy",  ".json"};
    const char *const ending = path == NULL ? NULL : strrchr(path, '.');
    /* The last two are ours, but only in lower case. */
    if (ending == NULL || !span_among(span_of(ending), endings, COUNT_OF(endings)) ||
        strcmp(ending, ".npy") == 0 || strcmp(ending, ".json") == 0) {
        return false;
    }
    error_set(warning, MMPM_ERROR_UNSUPPORTED,
              "%s gets plain text, as mmpm does not write %s files; a name that ends in .npy gets "
              "a NumPy array",
              shown(path).text, ending);
    return true;
}

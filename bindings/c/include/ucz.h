/* ucz: compression for text in the world's languages. docs/c.md is the manual.
 *
 * - A buffer may be NULL if its size is 0. Buffers of one call must not overlap.
 * - `options` may be NULL, for the defaults. Any other pointer that is NULL gives UCZ_ERROR_ARGUMENT.
 * - No call keeps a pointer that it was given. The *_free functions take NULL.
 * - Threads may share dictionaries, and options that none of them changes. The other objects serve one call at a time.
 */
#ifndef UCZ_H
#define UCZ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Results. Errors are negative. The numbers never change, and later versions may add more. */
typedef int ucz_status;
enum {
    UCZ_OK = 0,
    UCZ_MORE = 1,                       /* A stream's output is full: empty it and call again. */
    UCZ_ERROR_ARGUMENT = -1,            /* A pointer is NULL, a value is out of range, or a call is out of order. */
    UCZ_ERROR_OUTPUT_TOO_SMALL = -2,
    UCZ_ERROR_NOT_UCZ = -3,
    UCZ_ERROR_TRUNCATED = -4,
    UCZ_ERROR_CORRUPT = -5,
    UCZ_ERROR_UNSUPPORTED = -6,         /* Intact, but made by a newer version. */
    UCZ_ERROR_TRAILING_DATA = -7,       /* Whole frames, all decoded, and then something else. */
    UCZ_ERROR_MEMORY_LIMIT = -8,
    UCZ_ERROR_OUTPUT_LIMIT = -9,
    UCZ_ERROR_OUT_OF_MEMORY = -10,
    UCZ_ERROR_MISSING_DICTIONARY = -11,
    UCZ_ERROR_INVALID_DICTIONARY = -12, /* Unreadable or damaged. */
    UCZ_ERROR_TRAINING = -13,
    UCZ_ERROR_INTERNAL = -14            /* A fault in ucz or in the machine. */
};

/* Such as "0.1.0". */
const char *ucz_version(void);
/* A fixed phrase for any status. */
const char *ucz_status_message(ucz_status status);
/* The details of this thread's latest error, such as where the damage is. Valid until its next error. */
const char *ucz_last_error(void);

/* Options */

typedef struct ucz_options ucz_options;
typedef struct ucz_dictionary ucz_dictionary;

enum {
    UCZ_LEVEL = 1,        /* 1 (fastest) to 9 (smallest). Default: 6. */
    UCZ_BLOCK_SIZE = 2,   /* 64 bytes to 1 GiB. Default: the level's. */
    UCZ_WINDOW = 3,       /* How far back long repeats are found: 0, or 8 bytes to 2 GiB. Default: 112 MiB. */
    UCZ_THREADS = 4,      /* With 1, no thread is started. Default: 0, all that cores and memory allow. */
    UCZ_MEMORY_LIMIT = 5, /* Lowers the thread count. Decoding refuses a block that needs more. Default: 4 GiB. */
    UCZ_MAX_OUTPUT = 6    /* Decoding refuses more content than this. Default: none. */
};

ucz_status ucz_options_new(ucz_options **options);
/* A value that is out of range is refused, and changes nothing. */
ucz_status ucz_options_set(ucz_options *options, int parameter, uint64_t value);
/* Decoding picks among all that were added. The last is the one that compresses. */
ucz_status ucz_options_add_dictionary(ucz_options *options, const ucz_dictionary *dictionary);
void ucz_options_free(ucz_options *options);

/* From one buffer to another. On success, `*written` is the length of the result. */

/* A capacity with which ucz_compress never lacks room, whatever the input. 0 if that is over SIZE_MAX. */
size_t ucz_compress_bound(size_t size, const ucz_options *options);
ucz_status ucz_compress(void *dst, size_t capacity, size_t *written, const void *src, size_t size,
                        const ucz_options *options);
/* What the headers of a whole stream claim. Check it against a limit of your own before you allocate. */
ucz_status ucz_content_size(const void *src, size_t size, uint64_t *content_size);
ucz_status ucz_decompress(void *dst, size_t capacity, size_t *written, const void *src, size_t size,
                          const ucz_options *options);

/* Streams
 *
 * A call advances `pos` in both buffers. UCZ_OK says that all input is taken and the action is done. UCZ_MORE says
 * that the output is full: call again with the same action and the rest of the input. Once UCZ_END has given UCZ_OK,
 * the object is ready for another stream. After an error in the data, every call repeats that error.
 */

typedef struct ucz_encoder ucz_encoder;
typedef struct ucz_decoder ucz_decoder;

typedef struct {
    const void *data;
    size_t size;
    size_t pos;
} ucz_input;

typedef struct {
    void *data;
    size_t size;
    size_t pos;
} ucz_output;

enum {
    UCZ_CONTINUE = 0, /* More input follows. */
    UCZ_FLUSH = 1,    /* Also end the block, so that all input so far can be decoded. Decoders always flush. */
    UCZ_END = 2       /* This is the last input. Only UCZ_OK for this action says that a stream is whole. */
};

ucz_status ucz_encoder_new(ucz_encoder **encoder, const ucz_options *options);
ucz_status ucz_encode(ucz_encoder *encoder, ucz_output *output, ucz_input *input, int action);
void ucz_encoder_free(ucz_encoder *encoder);

ucz_status ucz_decoder_new(ucz_decoder **decoder, const ucz_options *options);
/* All output has passed its checksum, even that of a call which fails. */
ucz_status ucz_decode(ucz_decoder *decoder, ucz_output *output, ucz_input *input, int action);
void ucz_decoder_free(ucz_decoder *decoder);

/* Dictionaries. One may be freed while options or coders still use it. */

/* Maps the file. While it is open, replace it only by renaming. */
ucz_status ucz_dictionary_open(ucz_dictionary **dictionary, const char *path);
/* Copies a dictionary file's content. */
ucz_status ucz_dictionary_load(ucz_dictionary **dictionary, const void *data, size_t size);
/* Trains on `count` samples that lie end to end, on the content of a Unigram tokenizer.json, or on both.
 * `max_size` limits the file, and 0 is the default. */
ucz_status ucz_dictionary_train(ucz_dictionary **dictionary, const void *samples, const size_t *sizes, size_t count,
                                const void *tokenizer, size_t tokenizer_size, size_t max_size);
/* The file's content, to be saved. Valid until the dictionary is freed. */
ucz_status ucz_dictionary_bytes(const ucz_dictionary *dictionary, const void **data, size_t *size);
/* The programs show it with "%08x". 0 only for NULL. */
uint32_t ucz_dictionary_id(const ucz_dictionary *dictionary);
void ucz_dictionary_free(ucz_dictionary *dictionary);

/* Short strings, with no frame, no checksum and no record of the dictionary. */

typedef struct ucz_coder ucz_coder;

ucz_status ucz_coder_new(ucz_coder **coder, const ucz_dictionary *dictionary);
/* A string can grow. With UCZ_ERROR_OUTPUT_TOO_SMALL, `*written` is the capacity that it needs. */
ucz_status ucz_compress_string(ucz_coder *coder, void *dst, size_t capacity, size_t *written, const void *src,
                               size_t size);
ucz_status ucz_decompress_string(ucz_coder *coder, void *dst, size_t capacity, size_t *written, const void *src,
                                 size_t size);
void ucz_coder_free(ucz_coder *coder);

#ifdef __cplusplus
}
#endif

#endif

/* Tests the installed library through its header. ../../check builds and runs this. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucz.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, ucz_last_error()), exit(1)))
#define OK(call) CHECK((call) == UCZ_OK)
#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { SIZE = 20000, ROOM = 4 * SIZE };
static unsigned char text[SIZE], noise[SIZE], packed[ROOM], other[ROOM], back[ROOM];
static size_t sizes[200];

static void make_inputs(void) {
    uint64_t state = 1;
    size_t i, at = 0;
    for (i = 0; i < SIZE; i++) {
        state = state * 6364136223846793005u + 1442695040888963407u;
        noise[i] = (unsigned char)(state >> 56);
    }
    memset(text, '\n', SIZE);
    for (i = 0; i < COUNT(sizes); at += sizes[i++])
        sizes[i] = (size_t)sprintf((char *)text + at, "{\"id\": %d, \"text\": \"Привет, 世界 %d\"}\n", (int)i, noise[i]);
}

static ucz_options *with(int parameter, uint64_t value) {
    ucz_options *options;
    OK(ucz_options_new(&options));
    OK(ucz_options_set(options, parameter, value));
    return options;
}

static ucz_dictionary *train(void) {
    ucz_dictionary *dictionary;
    OK(ucz_dictionary_train(&dictionary, text, sizes, COUNT(sizes), NULL, 0, 0));
    return dictionary;
}

/* Compresses into exactly the bound, and back. */
static size_t round_trip(const void *src, size_t size, const ucz_options *options) {
    size_t bound = ucz_compress_bound(size, options), len, back_len;
    uint64_t claimed;
    CHECK(bound < ROOM);
    packed[bound] = 42;
    OK(ucz_compress(packed, bound, &len, src, size, options));
    CHECK(len <= bound && packed[bound] == 42);
    OK(ucz_content_size(packed, len, &claimed));
    OK(ucz_decompress(back, size, &back_len, packed, len, options));
    CHECK(claimed == size && back_len == size && memcmp(back, src, size) == 0);
    return len;
}

/* Runs `size` bytes through a stream, with buffers of `step` bytes. */
static ucz_status pump(ucz_encoder *encoder, ucz_decoder *decoder, unsigned char *dst, size_t *written,
                       const unsigned char *src, size_t size, size_t step, int last_action) {
    ucz_status status;
    size_t at = 0;
    *written = 0;
    do {
        ucz_input input = {src + at, size - at < step ? size - at : step, 0};
        int action = (at += input.size) == size ? last_action : UCZ_CONTINUE;
        do {
            ucz_output output = {dst + *written, step, 0};
            status = encoder ? ucz_encode(encoder, &output, &input, action)
                             : ucz_decode(decoder, &output, &input, action);
            CHECK(status != UCZ_MORE || output.pos == step);
            *written += output.pos;
        } while (status == UCZ_MORE);
        CHECK(status != UCZ_OK || input.pos == input.size);
    } while (status == UCZ_OK && at < size);
    return status;
}

static void the_bound_holds_for_every_option(void) {
    static const size_t block_sizes[] = {0, 64, 65, 1000, 1 << 30}, lengths[] = {0, 1, 64, 65, 1500};
    static const uint64_t windows[] = {0, 8, 1u << 31};
    ucz_dictionary *dictionary = train();
    size_t block, length, window;
    int level;
    for (level = 1; level <= 9; level++)
        for (block = 0; block < COUNT(block_sizes); block++)
            for (window = 0; window < COUNT(windows); window++) {
                ucz_options *options = with(UCZ_LEVEL, (uint64_t)level);
                OK(ucz_options_set(options, UCZ_WINDOW, windows[window]));
                if (block_sizes[block]) OK(ucz_options_set(options, UCZ_BLOCK_SIZE, block_sizes[block]));
                if ((level + block + window) % 2) OK(ucz_options_add_dictionary(options, dictionary));
                for (length = 0; length < COUNT(lengths); length++) round_trip(noise, lengths[length], options);
                ucz_options_free(options);
            }
    ucz_dictionary_free(dictionary);
    CHECK(ucz_compress_bound(SIZE_MAX, NULL) == 0);
    CHECK(ucz_compress_bound(1 << 20, NULL) < (1 << 20) + 5000);
}

/* Splices of small blocks have the longest headers. */
static void the_bound_holds_for_repeats_in_noise(void) {
    static unsigned char input[SIZE];
    size_t block_size, len, at;
    for (block_size = 64; block_size <= 4096; block_size *= 2)
        for (len = 260; len < 1500; len *= 2) {
            ucz_options *options = with(UCZ_LEVEL, 1);
            OK(ucz_options_set(options, UCZ_BLOCK_SIZE, block_size));
            memcpy(input, noise, SIZE);
            for (at = 3000; at + len < SIZE; at += len + 1 + noise[at] % 8) memcpy(input + at, noise + 4 * noise[at], len);
            round_trip(input, SIZE, options);
            ucz_options_free(options);
        }
}

static void errors_have_their_codes(void) {
    size_t len = round_trip(text, SIZE, NULL), got;
    ucz_options *options = with(UCZ_MAX_OUTPUT, SIZE - 1);
    int status;
    CHECK(len < SIZE / 8);
    CHECK(ucz_compress(other, len - 1, &got, text, SIZE, NULL) == UCZ_ERROR_OUTPUT_TOO_SMALL);
    CHECK(ucz_decompress(back, SIZE - 1, &got, packed, len, NULL) == UCZ_ERROR_OUTPUT_TOO_SMALL);
    CHECK(ucz_decompress(back, ROOM, &got, packed, len, options) == UCZ_ERROR_OUTPUT_LIMIT);
    OK(ucz_options_set(options, UCZ_MAX_OUTPUT, SIZE));
    OK(ucz_options_set(options, UCZ_MEMORY_LIMIT, 100));
    CHECK(ucz_decompress(back, ROOM, &got, packed, len, options) == UCZ_ERROR_MEMORY_LIMIT);
    CHECK(ucz_decompress(back, ROOM, &got, text, SIZE, NULL) == UCZ_ERROR_NOT_UCZ);
    CHECK(ucz_decompress(back, ROOM, &got, packed, len - 1, NULL) == UCZ_ERROR_TRUNCATED);
    CHECK(strstr(ucz_last_error(), "at byte"));
    packed[len] = 'x';
    CHECK(ucz_decompress(back, ROOM, &got, packed, len + 1, NULL) == UCZ_ERROR_TRAILING_DATA);
    packed[len / 2] ^= 1;
    CHECK(ucz_decompress(back, ROOM, &got, packed, len, NULL) == UCZ_ERROR_CORRUPT);

    CHECK(ucz_options_set(options, UCZ_LEVEL, 257) == UCZ_ERROR_ARGUMENT);
    CHECK(ucz_options_set(options, UCZ_BLOCK_SIZE, 0) == UCZ_ERROR_ARGUMENT);
    CHECK(ucz_options_set(options, 99, 1) == UCZ_ERROR_ARGUMENT);
    CHECK(ucz_compress_bound(SIZE, options) == ucz_compress_bound(SIZE, NULL));
    CHECK(ucz_compress(NULL, 1, &got, text, 1, NULL) == UCZ_ERROR_ARGUMENT);
    CHECK(ucz_compress(other, ROOM, &got, NULL, 1, NULL) == UCZ_ERROR_ARGUMENT);
    CHECK(ucz_compress(other, ROOM, NULL, text, 1, NULL) == UCZ_ERROR_ARGUMENT);
    OK(ucz_compress(other, ROOM, &len, NULL, 0, NULL));
    OK(ucz_decompress(NULL, 0, &got, other, len, NULL));
    for (status = UCZ_ERROR_INTERNAL; status <= UCZ_MORE; status++)
        CHECK(strcmp(ucz_status_message(status), ucz_status_message(99)) != 0);
    ucz_options_free(options);
}

static void streams_give_the_same_bytes_in_any_steps(void) {
    static const size_t steps[] = {1, 7, 4096, SIZE};
    ucz_options *options = with(UCZ_BLOCK_SIZE, 3000);
    size_t len = round_trip(text, SIZE, options), got, i;
    ucz_encoder *encoder;
    ucz_decoder *decoder;
    ucz_input input = {text, 100, 0};
    ucz_output output = {other, 1, 0};
    OK(ucz_encoder_new(&encoder, options));
    OK(ucz_decoder_new(&decoder, options));
    ucz_options_free(options);
    for (i = 0; i < COUNT(steps); i++) {
        OK(pump(encoder, NULL, other, &got, text, SIZE, steps[i], UCZ_END));
        CHECK(got == len && memcmp(other, packed, len) == 0);
        OK(pump(NULL, decoder, back, &got, packed, len, steps[i], UCZ_END));
        CHECK(got == SIZE && memcmp(back, text, SIZE) == 0);
    }

    /* What was flushed can be decoded, but does not pass for a whole stream. */
    OK(pump(encoder, NULL, other, &len, text, 500, 3, UCZ_FLUSH));
    OK(pump(NULL, decoder, back, &got, other, len, 3, UCZ_CONTINUE));
    CHECK(got == 500 && memcmp(back, text, 500) == 0);
    CHECK(pump(NULL, decoder, back, &got, other, 0, 3, UCZ_END) == UCZ_ERROR_TRUNCATED);
    CHECK(pump(NULL, decoder, back, &got, other, len, 3, UCZ_CONTINUE) == UCZ_ERROR_TRUNCATED);

    CHECK(ucz_encode(encoder, &output, &input, 3) == UCZ_ERROR_ARGUMENT);
    CHECK(ucz_encode(encoder, &output, &input, UCZ_END) == UCZ_MORE && input.pos == 100);
    input.pos = 0;
    CHECK(ucz_encode(encoder, &output, &input, UCZ_END) == UCZ_ERROR_ARGUMENT);
    ucz_encoder_free(encoder);
    ucz_decoder_free(decoder);
}

static void dictionaries_shrink_short_strings(const char *path) {
    static const char row[] = "{\"id\": 7777, \"text\": \"Привет, 世界 5\"}\n";
    ucz_dictionary *trained = train(), *loaded, *opened;
    ucz_options *options = with(UCZ_THREADS, 1);
    ucz_coder *coder;
    const void *bytes;
    size_t size, len, got;
    FILE *file = fopen(path, "wb");
    OK(ucz_dictionary_bytes(trained, &bytes, &size));
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    CHECK(ucz_dictionary_load(&loaded, bytes, size / 2) == UCZ_ERROR_INVALID_DICTIONARY && !loaded);
    CHECK(ucz_dictionary_train(&loaded, NULL, NULL, 0, NULL, 0, 0) == UCZ_ERROR_TRAINING);
    OK(ucz_dictionary_load(&loaded, bytes, size));
    OK(ucz_dictionary_open(&opened, path));
    CHECK(ucz_dictionary_id(opened) == ucz_dictionary_id(trained) && ucz_dictionary_id(opened) != 0);
    OK(ucz_options_add_dictionary(options, opened));
    OK(ucz_coder_new(&coder, loaded));
    ucz_dictionary_free(trained);
    ucz_dictionary_free(loaded);
    ucz_dictionary_free(opened);

    len = round_trip(row, strlen(row), options);
    CHECK(len < strlen(row));
    CHECK(ucz_decompress(back, ROOM, &got, packed, len, NULL) == UCZ_ERROR_MISSING_DICTIONARY);

    CHECK(ucz_compress_string(coder, NULL, 0, &len, row, strlen(row)) == UCZ_ERROR_OUTPUT_TOO_SMALL);
    OK(ucz_compress_string(coder, packed, len, &len, row, strlen(row)));
    CHECK(len < strlen(row) / 3);
    CHECK(ucz_decompress_string(coder, back, strlen(row) - 1, &got, packed, len) == UCZ_ERROR_OUTPUT_TOO_SMALL);
    OK(ucz_decompress_string(coder, back, strlen(row), &got, packed, len));
    CHECK(got == strlen(row) && memcmp(back, row, got) == 0);
    ucz_coder_free(coder);
    ucz_options_free(options);
}

int main(void) {
    make_inputs();
    the_bound_holds_for_every_option();
    the_bound_holds_for_repeats_in_noise();
    errors_have_their_codes();
    streams_give_the_same_bytes_in_any_steps();
    dictionaries_shrink_short_strings("rows.dictionary");
    printf("the C API of ucz %s passes\n", ucz_version());
    return 0;
}

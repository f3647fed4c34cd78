/* Compresses standard input to standard output, or with -d decompresses it.
 *
 *     cc filter.c $(pkg-config --cflags --libs ucz) -o filter
 */
#include <stdio.h>
#include <string.h>
#include <ucz.h>

/* Runs all input through whichever of the two is not NULL. Returns what went wrong, or NULL. */
static const char *filter(ucz_encoder *encoder, ucz_decoder *decoder) {
    static char from[1 << 16], to[1 << 16];
    int action;
    do {
        ucz_input input = {from, fread(from, 1, sizeof from, stdin), 0};
        ucz_status status;
        if (ferror(stdin)) return "cannot read the input";
        action = feof(stdin) ? UCZ_END : UCZ_CONTINUE;
        do {
            ucz_output output = {to, sizeof to, 0};
            status = encoder ? ucz_encode(encoder, &output, &input, action)
                             : ucz_decode(decoder, &output, &input, action);
            if (fwrite(to, 1, output.pos, stdout) != output.pos) return "cannot write the output";
        } while (status == UCZ_MORE);
        if (status != UCZ_OK) return ucz_last_error();
    } while (action != UCZ_END);
    return fflush(stdout) == 0 ? NULL : "cannot write the output";
}

int main(int argc, char **argv) {
    ucz_encoder *encoder = NULL;
    ucz_decoder *decoder = NULL;
    const char *error;
    ucz_status status;

    if (argc > 2 || (argc == 2 && strcmp(argv[1], "-d") != 0)) {
        fputs("usage: filter [-d] <input >output\n", stderr);
        return 2;
    }
    status = argc == 2 ? ucz_decoder_new(&decoder, NULL) : ucz_encoder_new(&encoder, NULL);
    error = status == UCZ_OK ? filter(encoder, decoder) : ucz_last_error();
    if (error) fprintf(stderr, "filter: %s\n", error);
    ucz_encoder_free(encoder);
    ucz_decoder_free(decoder);
    return error != NULL;
}

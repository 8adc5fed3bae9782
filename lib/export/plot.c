#include "lib/export/plot.h"

#include <string.h>

#include "core/support/numbers.h"
#include "lib/base/escape.h"

/* In pixels. */
enum { LEFT = 70, TOP = 44, BOTTOM = 56, WIDTH = 560, HEIGHT = 400, LEGEND_LINE = 19 };

/* The legend has room for a sample of the line and the order, and for each letter of its longest name. */
enum { LEGEND_BESIDE_NAME = 120, LEGEND_LETTER = 8 };

/* Okabe and Ito's palette, which colour-blind readers can tell apart. */
static const char *const COLOURS[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#333333"};
static const char *const DASHES[] = {"none", "7 4", "2 3"};

/* Decimal logarithms. */
typedef struct {
    double low[2], high[2];
} frame;

/* A run that has blown up would squeeze the others. */
static bool point_of(double point[2], const json_t *row) {
    point[0] = log10(get_real(row, "cost", NAN));
    point[1] = log10(get_real(row, "global_error", NAN));
    return isfinite(point[0] + point[1]) && point[1] < 2;
}

static frame frame_of(const json_t *runs) {
    frame f = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    double point[2];
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *rows = json_object_get(json_array_get(runs, i), "rows");
        for (size_t j = 0; j < json_array_size(rows); j++)
            for (int k = 0; k < 2 && point_of(point, json_array_get(rows, j)); k++) {
                f.low[k] = fmin(f.low[k], floor(point[k]));
                f.high[k] = fmax(f.high[k], floor(point[k]) + 1);
            }
    }
    return isfinite(f.low[0]) ? f : (frame){{0, -1}, {1, 0}};
}

static double place(const frame *f, int axis, double value) {
    const double share = (value - f->low[axis]) / (f->high[axis] - f->low[axis]);
    return axis ? TOP + HEIGHT * (1 - share) : LEFT + WIDTH * share;
}

static void draw_axes(FILE *out, const frame *f, const char *price) {
    for (int axis = 0; axis < 2; axis++)
        for (int e = (int)f->low[axis]; e <= (int)f->high[axis]; e++) {
            const double at = place(f, axis, e);
            fprintf(out, "<path d=\"M%.1f %.1f%c%d\" stroke=\"#ddd\"/>\n", axis ? LEFT : at, axis ? at : TOP,
                    axis ? 'h' : 'v', axis ? WIDTH : HEIGHT);
            fprintf(out,
                    "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">10<tspan dy=\"-6\" "
                    "font-size=\"10\">%d</tspan></text>\n",
                    axis ? LEFT - 8 : at, axis ? at + 4 : TOP + HEIGHT + 22, axis ? "end" : "middle", e);
        }
    fprintf(out, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">cost %s", LEFT + WIDTH / 2,
            TOP + HEIGHT + 44, price ? "with " : "in flows");
    print_markup(out, price ? price : "");
    fputs("</text>\n", out);
    fprintf(out,
            "<text transform=\"translate(18 %d) rotate(-90)\" text-anchor=\"middle\">global error</text>\n",
            TOP + HEIGHT / 2);
}

static void draw_run(FILE *out, const frame *f, const json_t *run, int index) {
    const char *colour = COLOURS[index % COUNT_OF(COLOURS)],
               *dash = DASHES[index / COUNT_OF(COLOURS) % COUNT_OF(DASHES)];
    const json_t *rows = json_object_get(run, "rows");
    const int legend = TOP + 10 + LEGEND_LINE * index;
    double point[2];
    fprintf(out,
            "<g stroke=\"%s\" stroke-width=\"2\"><polyline fill=\"none\" stroke-dasharray=\"%s\" points=\"",
            colour, dash);
    for (int dots = 0; dots < 2; dots++) {
        for (size_t j = 0; j < json_array_size(rows); j++)
            if (point_of(point, json_array_get(rows, j)))
                fprintf(out, dots ? "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3\" fill=\"white\"/>" : "%.1f,%.1f ",
                        place(f, 0, point[0]), place(f, 1, point[1]));
        fputs(dots ? "" : "\"/>", out);
    }
    fprintf(out, "<path d=\"M%d %dh24\" stroke-dasharray=\"%s\"/></g>\n<text x=\"%d\" y=\"%d\">",
            LEFT + WIDTH + 16, legend, dash, LEFT + WIDTH + 46, legend + 4);
    print_markup(out, get_text(run, "name", ""));
    /* A classic's name says enough of its order. */
    if (!field_is(run, "role", "classic"))
        fprintf(out, " (order %d)", get_int(run, "effective_order", get_int(run, "order", 0)));
    fputs("</text>\n", out);
}

static int legend_width(const json_t *runs) {
    int longest = 0;
    for (size_t i = 0; i < json_array_size(runs); i++)
        longest = max_int(longest, (int)strlen(get_text(json_array_get(runs, i), "name", "")));
    return LEGEND_BESIDE_NAME + LEGEND_LETTER * longest;
}

char *plot_text(const char *title, const char *price, const json_t *runs) {
    const frame f = frame_of(runs);
    const int count = (int)json_array_size(runs);
    const int width = LEFT + WIDTH + legend_width(runs);
    const int height = TOP + max_int(HEIGHT + BOTTOM, LEGEND_LINE * (count + 1));
    text_stream text;
    FILE *out = text_stream_open(&text);
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %d %d\" "
            "font-family=\"sans-serif\" "
            "font-size=\"13\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n"
            "<text x=\"%d\" y=\"26\" font-size=\"16\">Work and precision: %s</text>\n",
            width, height, width, height, LEFT, title);
    draw_axes(out, &f, price);
    for (int i = 0; i < count; i++)
        draw_run(out, &f, json_array_get(runs, (size_t)i), i);
    fputs("</svg>\n", out);
    return text_stream_close(&text);
}

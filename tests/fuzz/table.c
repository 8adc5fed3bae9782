/* The table reader, from bytes to a record, and on to its verdict. */
#include <stdlib.h>

#include "base/text.h"
#include "clients/reader/reader.h"
#include "core/exact/verdict.h"
#include "sql/record.h"

static void read_table(const char *text, const char *option) {
    fault why;
    json_t *options = json_pack("{sb}", option, true), *all = reader_parse(text, options, &why);
    record r;
    verdict v;
    if (all && record_from_json(&r, json_array_get(all, 0), &why)) {
        if (r.entry.worker.flows < 20)
            verdict_of_table(&v, &r.tables[0], 3, &why);
        json_decref(record_json(&r, 20));
        record_clear(&r);
    }
    json_decref(all);
    json_decref(options);
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t size) {
    static const char *const options[] = {"plain", "flat", "weights"};
    fault why;
    bool legacy;
    char *text = text_decode(bytes, size, &legacy, &why);
    for (int i = 0; text && i < COUNT_OF(options); i++)
        read_table(text, options[i]);
    free(text);
    return 0;
}

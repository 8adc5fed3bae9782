/* The table reader, from bytes to a record, and on to its verdict. */
#include <stdlib.h>

#include "lib/base/text.h"
#include "lib/reader/arrange.h"
#include "lib/reader/reader.h"
#include "lib/record/record.h"
#include "lib/verify/long_table.h"

static void read_table(const char *text, const char *flags) {
    fault why;
    json_t *options = json_loads(flags, 0, NULL), *all = reader_parse(text, options, &why),
           *item = json_array_get(all, 0);
    record r;
    verdict v;
    if (item && table_is_long(item)) {
        long_table t;
        long_table_init(&t, item, &why);
        long_table_clear(&t);
    } else if (item && record_from_json(&r, item, &why)) {
        if (r.entry.worker.flows < 20)
            verdict_of_table(&v, &r.tables[0], 3, &why);
        if (has_field(item, "read"))
            json_decref(arrange_backwards(json_object_get(item, "listing"), options, item));
        json_decref(record_json(&r, 20));
        record_clear(&r);
    }
    json_decref(all);
    json_decref(options);
}

/* The length picks one of the later readings. */
int LLVMFuzzerTestOneInput(const char *bytes, size_t size) {
    static const char *const readings[] = {"{\"flat\": true}",
                                           "{\"weights\": true}",
                                           "{\"half\": true}",
                                           "{\"weights\": true, \"from_centre\": true}",
                                           "{\"sweeps\": true, \"half\": true, \"operators\": 3}",
                                           "{\"b_first\": true, \"table\": \"2\"}",
                                           "{\"table\": \"a,b\"}",
                                           "{\"sweeps\": true}",
                                           "{\"gradients\": 1, \"file_name\": \"a.c\"}",
                                           "{\"flat\": true, \"half\": true, \"table\": \"w\"}"};
    fault why;
    bool legacy;
    char *text = text_decode(bytes, size, &legacy, &why);
    if (text) {
        read_table(text, "{}");
        read_table(text, readings[size % COUNT_OF(readings)]);
    }
    free(text);
    return 0;
}

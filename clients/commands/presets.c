/* The command presets. */
#include "clients/commands/commands.h"
#include "clients/shell/gather.h"
#include "clients/shell/print.h"

static const char COMMENT_MARK[] = "# ";

bool command_presets(invocation *in, fault *why) {
    if (word_count(in)) {
        const char *text = preset_text(word_at(in, 0), why);
        return text && fputs(text, stdout) >= 0;
    }
    json_t *all = json_array();
    for (const embedded_file *f = embedded_presets; f->name; f++) {
        const char *summary = f->text + strlen(COMMENT_MARK);
        const int name_length = (int)strcspn(f->name, ".");
        const int summary_length = (int)strcspn(summary, "\n");
        json_array_append_new(
            all, json_pack("{ss#ss#}", "name", f->name, name_length, "summary", summary, summary_length));
        if (!in->json)
            printf("%-18.*s %.*s\n", name_length, f->name, summary_length, summary);
    }
    if (in->json)
        print_json(all);
    json_decref(all);
    return true;
}

/* The command recommend. */
#include "lib/catalogue/recommend.h"

#include "clients/commands/commands.h"
#include "clients/shell/print.h"

bool command_recommend(invocation *in, fault *why) {
    json_t *result = recommend_scheme(in->options, why);
    if (!result)
        return false;
    if (in->json) {
        print_json(result);
    } else {
        print_entry(json_object_get(result, "best"));
        printf("\n%s\n\"splitopt export %s --format c\" writes it. \"splitopt tune\" can do better, given "
               "your equation.\n",
               get_text(result, "why", ""), get_text(result, "name", ""));
    }
    json_decref(result);
    return true;
}

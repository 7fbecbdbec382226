/* Usage: tapsmith_tests [PREFIX | -PREFIX]. Runs the tests whose "suite.name" starts with PREFIX,
 * or all but those. */
#include "support/runner.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define SKIPPED 77 /* as CMakeLists.txt tells CTest */

static test *first, **last = &first;

void register_test(test *added) {
    *last = added;
    last = &added->next;
}

bool child_succeeded(int process) {
    int status;
    return process > 0 && waitpid(process, &status, 0) == process && WIFEXITED(status) &&
           WEXITSTATUS(status) == 0;
}

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

int main(int argc, char **argv) {
    const bool excluding = argc > 1 && argv[1][0] == '-';
    const char *prefix = argc > 1 ? argv[1] + excluding : "";
    const bool tests_refusal = !excluding && starts_with(prefix, "unknown_isa.");
    if (tsm_isa_status() != TSM_OK && !tests_refusal) return SKIPPED;
    int passed = 0, failed = 0;
    for (const test *t = first; t; t = t->next) {
        if (starts_with(t->name, prefix) == excluding) continue;
        if (starts_with(t->name, "unknown_isa.") && !tests_refusal) continue;
        const pid_t child = fork();
        if (child == 0) {
            t->run();
            return 0;
        }
        const bool succeeded = child_succeeded(child);
        succeeded ? passed++ : failed++;
        printf("%s %s\n", succeeded ? "ok    " : "FAILED", t->name);
        fflush(stdout);
    }
    printf("%d passed and %d failed on %s\n", passed, failed, tsm_isa_active());
    return failed > 0 || passed == 0;
}

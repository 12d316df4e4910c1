/* JUnit XML: one suite, with a case for each scenario. */
#include <libxml/tree.h>
#include <stdlib.h>
#include <string.h>

#include "sim/commands/report/report.h"
#include "sim/scenario/run/result_text.h"

static void set_text(xmlNode *node, const char *name, const char *text)
{
    xmlSetProp(node, BAD_CAST name, BAD_CAST text);
}

static void set_number(xmlNode *node, const char *name, int decimals, double number)
{
    set_text(node, name, phrase_of("%.*f", decimals, number).text);
}

static void set_totals(xmlNode *node, const json_t *run)
{
    set_text(node, "name", "encsim");
    set_number(node, "tests", 0, (double)json_array_size(json_object_get(run, "scenarios")));
    set_number(node, "failures", 0, json_number_at(run, "failed"));
    set_number(node, "errors", 0, json_number_at(run, "errors"));
    set_number(node, "time", 3, json_number_at(run, "wall_s"));
}

static void print_failure(FILE *out, const json_t *result)
{
    terminal_print_failure(out, json_object_get(result, "failure"), "");
}

static void print_details(FILE *out, const json_t *result)
{
    const json_t *lines = json_object_get(result, "output");

    terminal_print_details(out, result, "", SIZE_MAX);
    for (size_t i = 0; i < json_array_size(lines); i++) {
        fprintf(out, "%s%s\n", i == 0 ? "the master printed:\n" : "",
                json_string_value(json_array_get(lines, i)));
    }
}

static xmlNode *add_printed(xmlNode *parent, const char *name, const json_t *result,
                            void (*print)(FILE *out, const json_t *result))
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);

    if (out) {
        print(out, result);
        fclose(out);
    }

    xmlNode *node = xmlNewTextChild(parent, NULL, BAD_CAST name, BAD_CAST text);

    free(text);
    return node;
}

/* CI tools group cases by their class, so that is the folder. */
static void set_class(xmlNode *node, const char *file)
{
    const char *slash = strrchr(file, '/');
    const char *start = file + strspn(file, "./");
    char name[1024] = "encsim";

    if (slash && slash > start) {
        snprintf(name, sizeof name, "%.*s", (int)(slash - start), start);
    }
    for (char *at = strchr(name, '/'); at; at = strchr(at, '/')) {
        *at = '.';
    }
    set_text(node, "classname", name);
}

static void add_case(xmlNode *suite, const json_t *result)
{
    xmlNode *node = xmlNewChild(suite, NULL, BAD_CAST "testcase", NULL);
    const char *verdict = json_text_at(result, "verdict");
    const json_t *failure = json_object_get(result, "failure");

    set_text(node, "name", json_text_at(result, "name"));
    set_class(node, json_text_at(result, "file"));
    set_text(node, "file", json_text_at(result, "file"));
    set_number(node, "time", 3, json_number_at(result, "wall_s"));
    if (strcmp(verdict, "failed") == 0) {
        json_t *message =
            json_printf("%s:%.0f: expected that %s; but %s", json_text_at(failure, "file"),
                        json_number_at(failure, "line"), json_text_at(failure, "expected"),
                        json_text_at(failure, "happened"));

        set_text(add_printed(node, "failure", result, print_failure), "message",
                 json_string_value(message));
        json_decref(message);
    } else if (strcmp(verdict, "passed") != 0) {
        set_text(xmlNewChild(node, NULL, BAD_CAST verdict, NULL), "message",
                 json_text_at(result, "reason"));
    }
    add_printed(node, "system-out", result, print_details);
}

void report_junit(FILE *out, json_t *run)
{
    xmlDoc *document = xmlNewDoc(BAD_CAST "1.0");
    xmlNode *root = xmlNewDocNode(document, NULL, BAD_CAST "testsuites", NULL);
    xmlNode *suite = xmlNewChild(root, NULL, BAD_CAST "testsuite", NULL);
    xmlChar *text = NULL;
    int size = 0;

    xmlDocSetRootElement(document, root);
    set_totals(root, run);
    set_totals(suite, run);
    set_number(suite, "skipped", 0, json_number_at(run, "skipped"));
    FOR_EACH_AT (result, run, "scenarios") {
        add_case(suite, result);
    }
    xmlDocDumpFormatMemoryEnc(document, &text, &size, "UTF-8", 1);
    fwrite(text, 1, (size_t)size, out);
    xmlFree(text);
    xmlFreeDoc(document);
}

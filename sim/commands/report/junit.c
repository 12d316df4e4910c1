/* JUnit XML: one suite, with a case for each scenario. */
#include <libxml/tree.h>
#include <libxml/xmlIO.h>
#include <stdlib.h>
#include <string.h>

#include "sim/commands/report/report.h"
#include "sim/scenario/run/result_text.h"

enum {
    CASE_DEPTH = 2 /* for its indentation */
};

static void set_text(xmlNode *node, const char *name, const char *text)
{
    xmlSetProp(node, BAD_CAST name, BAD_CAST text);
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

static void fill_case(xmlNode *node, const json_t *result)
{
    const char *verdict = json_text_at(result, "verdict");
    const json_t *failure = json_object_get(result, "failure");

    set_text(node, "name", json_text_at(result, "name"));
    set_class(node, json_text_at(result, "file"));
    set_text(node, "file", json_text_at(result, "file"));
    set_text(node, "time", phrase_of("%.3f", json_number_at(result, "wall_s")).text);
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

static void add_case(struct report *report, const json_t *result, size_t number)
{
    FILE *out = report_part(report, 0);
    xmlOutputBuffer *buffer = out ? xmlOutputBufferCreateFile(out, NULL) : NULL;

    (void)number;
    if (!buffer) {
        return;
    }

    xmlDoc *document = xmlNewDoc(BAD_CAST "1.0");
    xmlNode *node = xmlNewDocNode(document, NULL, BAD_CAST "testcase", NULL);

    document->encoding = xmlStrdup(BAD_CAST "UTF-8"); /* or attributes get character references */
    xmlDocSetRootElement(document, node);
    fill_case(node, result);
    xmlOutputBufferWriteString(buffer, "    ");
    xmlNodeDumpOutput(buffer, document, node, CASE_DEPTH, 1, "UTF-8");
    xmlOutputBufferWriteString(buffer, "\n");
    xmlOutputBufferClose(buffer);
    xmlFreeDoc(document);
}

static void write_file(struct report *report, FILE *out, const json_t *run)
{
    const struct phrase totals =
        phrase_of("name=\"encsim\" tests=\"%zu\" failures=\"%.0f\" errors=\"%.0f\" time=\"%.3f\"",
                  report->count, json_number_at(run, "failed"), json_number_at(run, "errors"),
                  json_number_at(run, "wall_s"));

    fprintf(out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n"
            "  <testsuite %s skipped=\"%.0f\">\n",
            totals.text, totals.text, json_number_at(run, "skipped"));
    report_copy_part(report, 0, out);
    fputs("  </testsuite>\n</testsuites>\n", out);
}

const struct report_format report_junit = {add_case, write_file};

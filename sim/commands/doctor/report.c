#include "sim/commands/doctor/report.h"

#include <stdarg.h>

#include "sim/util/text/shell_quote.h"

__attribute__((format(printf, 3, 0))) static void print_line(FILE *out, const char *label,
                                                             const char *format, va_list arguments)
{
    fprintf(out, "%-9s", label);
    vfprintf(out, format, arguments);
    fputc('\n', out);
}

void doctor_report_add(struct doctor_report *report, enum check_result grade, const char *format,
                       ...)
{
    static const char *const labels[] = {"ok", "warning", "FAILURE"};
    va_list arguments;

    report->counts[grade]++;
    va_start(arguments, format);
    print_line(report->out, labels[grade], format, arguments);
    va_end(arguments);
}

void doctor_fix(struct doctor_report *report, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    print_line(report->out, "           $ ", format, arguments);
    va_end(arguments);
}

struct phrase doctor_time(int64_t time_ns)
{
    const bool in_ms = time_ns >= NS_PER_MS;

    return phrase_of("%.4g %s", (double)time_ns / (double)(in_ms ? NS_PER_MS : NS_PER_US),
                     in_ms ? "ms" : "us");
}

struct shell_word shell_word(const char *text)
{
    struct shell_word word = {""};
    FILE *out = fmemopen(word.text, sizeof word.text - 1, "w");

    if (out) {
        shell_write_argument(out, text);
        fclose(out);
    }
    return word;
}

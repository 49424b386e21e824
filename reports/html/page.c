#include "reports/html/page.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/embedded.h"
#include "base/utf8.h"
#include "base/version.h"

static void add_escaped(struct buffer *page, const char *text)
{
    while (text && *text) {
        const int32_t character = utf8_next(&text);
        if (character == UTF8_INVALID || (character < ' ' && character != '\n' && character != '\t'))
            utf8_add(page, 0xFFFD);
        else if (character == '<' || character == '>' || character == '&')
            buffer_add_text(page, character == '&' ? "&amp;" : (character == '<' ? "&lt;" : "&gt;"));
        else if (character == '"' || character == '\'')
            buffer_format(page, "&#%d;", (int)character);
        else
            utf8_add(page, character);
    }
}

void html_add(struct buffer *page, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    for (const char *at = strchr(format, '%'); at; at = strchr(format, '%')) {
        buffer_add(page, format, at - format);
        const int precision = at[1] == '.' ? (int)strtol(at + 2, NULL, 10) : 6;
        at += 1 + strspn(at + 1, ".0123456789");
        format = at + strspn(at, "zl") + 1;
        if (*at == 's')
            add_escaped(page, va_arg(arguments, const char *));
        else if (*at == 'd')
            buffer_format(page, "%d", va_arg(arguments, int));
        else if (*at == 'z')
            buffer_format(page, "%zu", va_arg(arguments, size_t));
        else if (*at == 'l')
            buffer_format(page, "%lld", va_arg(arguments, long long));
        else if (*at == '%')
            buffer_add_byte(page, '%');
        else
            buffer_format(page, *at == 'f' ? "%.*f" : "%.*g", precision, va_arg(arguments, double));
    }
    va_end(arguments);
    buffer_add_text(page, format);
}

void page_open(struct buffer *page, const char *kind, const char *subject, bool is_simulated)
{
    html_add(page,
             "<!doctype html>\n<html lang=en><head><meta charset=utf-8>"
             "<meta name=viewport content='width=device-width,initial-scale=1'><title>%s %s</title><style>\n",
             kind, subject);
    buffer_add_text(page, embedded_find("reports/html/page.css")->text);
    html_add(page, "</style></head><body><header><p>%s</p><h1>%s</h1></header>\n", kind, subject);
    if (is_simulated)
        html_add(
            page,
            "<p class=notice><b>Simulated.</b> These results come from a model, not from real parts.</p>\n");
}

void page_fact(struct buffer *page, const char *name, const char *value)
{
    if (value && *value)
        html_add(page, "<div><dt>%s</dt><dd>%s</dd></div>", name, value);
}

void page_tile(struct buffer *page, const char *name, const char *value)
{
    html_add(page, "<div><b>%s</b>%s</div>", value, name);
}

void page_table(struct buffer *page, const char *headings)
{
    buffer_add_text(page, "<table><thead><tr>");
    for (const char *at = headings;; at++) {
        buffer_add_text(page, *at == '>' ? "<th class=n>" : "<th>");
        at += *at == '>';
        buffer_add(page, at, strcspn(at, "|"));
        at += strcspn(at, "|");
        if (!*at)
            break;
    }
    buffer_add_text(page, "</thead>\n");
}

void page_close(struct buffer *page)
{
    html_add(page, "<footer>Made by pixgauge " PIXGAUGE_VERSION " at %s</footer></body></html>\n",
             time_text(clock_utc_now().text).text);
}

struct number_text figure_text(double value, int digits)
{
    return isfinite(value) ? number_rounded(value, digits) : (struct number_text){"-"};
}

struct number_text percent_text(double fraction)
{
    struct number_text text = {"-"};
    /* A lot with a failure never shows as 100 %. */
    const int decimals = fraction < 1 && fraction > 0.999 ? 4 : 1;
    if (isfinite(fraction))
        snprintf(text.text, sizeof text.text, "%.*f %%", decimals, 100 * fraction);
    return text;
}

struct number_text time_text(const char *utc)
{
    struct number_text text = {""};
    if (utc && strlen(utc) > 11)
        snprintf(text.text, sizeof text.text, "%.10s %.8s UTC", utc, utc + 11);
    return text;
}

/* Values for JSON and for reports. */
#pragma once

#include <jansson.h>
#include <string.h>

#include "protocols/base/basics.h"
#include "sim/util/problem.h"

#define JSON_AS_LINE (JSON_COMPACT | JSON_REAL_PRECISION(15))

/* Loops over a JSON array, which may be NULL. The body may return, but not break. */
#define FOR_EACH_ITEM(item, array)                                                                 \
    for (size_t item##_index = 0; item##_index < json_array_size(array); item##_index++)           \
        for (const json_t *(item) = json_array_get(array, item##_index); (item); (item) = NULL)

/* The same for the array under a key of an object. */
#define FOR_EACH_AT(item, object, key) FOR_EACH_ITEM (item, json_object_get(object, key))

/* Accepts any bytes: control characters, and all that is not UTF-8, become question marks. */
json_t *json_text(const char *text);
PRINTF_LIKE(1) json_t *json_printf(const char *format, ...);

static inline json_t *json_seconds(int64_t time_ns)
{
    return json_real(ns_to_s(time_ns));
}

static inline json_t *json_integer_if(bool known, int64_t number)
{
    return known ? json_integer(number) : json_null();
}

/* Null also for a number that JSON cannot hold. */
json_t *json_real_if(bool known, double number);

/* The object's text under that key, or "". */
static inline const char *json_text_at(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

static inline bool json_text_is(const json_t *object, const char *key, const char *text)
{
    return strcmp(json_text_at(object, key), text) == 0;
}

static inline double json_number_at(const json_t *object, const char *key)
{
    return json_number_value(json_object_get(object, key));
}

static inline bool json_is_true_at(const json_t *object, const char *key)
{
    return json_is_true(json_object_get(object, key));
}

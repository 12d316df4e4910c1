#include "sim/plc/link.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "sim/plc/transport.h"
#include "sim/util/ring.h"

#define RETRY_NS (100 * NS_PER_MS)

enum {
    QUEUED_EVENTS = 1024,
    QUEUED_WRITES = 64
};

struct write_request {
    size_t variable;
    uint64_t id;
    bool too_long, was_tried;
    char text[PLC_TEXT_SIZE];
};

/* What the last read of a variable gave. */
struct last_read {
    bool exists; /* has given a value on this connection */
    struct plc_event event;
};

struct plc_link {
    const struct plc_driver *driver;
    pthread_t thread;
    int event_fd, wake_fd, close_fd;
    atomic_bool closing;

    struct plc_variables variables;

    struct ring events, writes;
    struct plc_event event_items[QUEUED_EVENTS];
    struct write_request write_items[QUEUED_WRITES];

    /* The rest belongs to the link's thread. */
    struct plc_session session;
    struct plc_event status;
    bool has_request;
    struct write_request request; /* the write that is under way */
    struct last_read last[PLC_MAX_VARIABLES];
    struct plc_access accesses[PLC_MAX_VARIABLES];
};

/* Ends early at the close. */
static void sleep_for(const struct plc_link *link, int64_t duration_ns)
{
    transport_poll(&(struct pollfd){link->close_fd, POLLIN, 0}, 1, plc_now_ns() + duration_ns);
}

static void emit(struct plc_link *link, const struct plc_event *event)
{
    while (ring_room(&link->events) == 0 && !atomic_load(&link->closing)) {
        sleep_for(link, NS_PER_MS);
    }
    ring_push(&link->events, event);
    eventfd_write(link->event_fd, 1);
}

static void enter_state(struct plc_link *link, enum plc_state state, const char *reason)
{
    struct plc_event *status = &link->status;

    if (status->state == PLC_CONNECTING && state != PLC_UP && state != PLC_REFUSED) {
        state = PLC_CONNECTING;
    }
    if (state == status->state && strcmp(reason, status->reason) == 0) {
        return;
    }
    status->state = state;
    status->earliest_ns = status->latest_ns = plc_now_ns();
    snprintf(status->reason, sizeof status->reason, "%s", reason);
    emit(link, status);

    /* On a link that is up, the close waits for the request, so that the last writes follow it. */
    link->session.cancel_fd = state == PLC_UP || state == PLC_RELOADING ? -1 : link->close_fd;
}

static void report_read(struct plc_link *link, struct plc_access *access)
{
    struct last_read *last = &link->last[access->number];
    struct plc_event *event = &access->result;

    event->variable = access->number;
    if (event->kind == PLC_EVENT_UNKNOWN && last->exists) {
        event->kind = PLC_EVENT_UNREADABLE;
    }
    if (event->kind == PLC_EVENT_SAMPLE) {
        last->exists = true;
        event->changed = last->event.kind == PLC_EVENT_SAMPLE &&
                         !plc_value_equals(&event->value, &last->event.value);
        event->changed_after_ns = event->changed ? last->event.earliest_ns : 0;
    }
    if (event->kind == PLC_EVENT_SAMPLE || event->kind != last->event.kind) {
        emit(link, event);
    }
    last->event = *event;
}

static bool read_variables(struct plc_link *link)
{
    const size_t variable_count = atomic_load(&link->variables.count);
    size_t count = 0;

    for (size_t i = 0; i < variable_count; i++) {
        if (link->last[i].event.kind != PLC_EVENT_UNKNOWN) {
            link->accesses[count++] =
                (struct plc_access){.number = i, .variable = &link->variables.list[i]};
        }
    }
    if (!link->driver->read(&link->session, link->accesses, count)) {
        return false;
    }
    enter_state(link, PLC_UP, "");
    for (size_t i = 0; i < count; i++) {
        report_read(link, &link->accesses[i]);
    }
    return true;
}

static void end_write(struct plc_link *link, const struct write_request *request,
                      struct plc_event *result)
{
    result->variable = request->variable;
    result->write_id = request->id;
    if (result->latest_ns == 0) {
        result->earliest_ns = result->latest_ns = plc_now_ns();
    }
    emit(link, result);
}

static void fail_write(struct plc_link *link, const struct write_request *request,
                       const char *reason)
{
    struct plc_event result = {0};

    plc_result_fail(&result, PLC_EVENT_WRITE_FAILED, "%s", reason);
    end_write(link, request, &result);
}

/* The variable has just been read. False if the link has failed; after a change of program the
 * write is then tried once more. */
static bool write_variable(struct plc_link *link, struct write_request *request)
{
    const struct plc_event *before = &link->last[request->variable].event;
    struct plc_access access = {.number = request->variable,
                                .variable = &link->variables.list[request->variable]};
    struct plc_value value;
    struct problem problem;

    if (before->kind != PLC_EVENT_SAMPLE) {
        fail_write(link, request, before->reason);
    } else if (request->too_long) {
        fail_write(link, request, "the value is longer than 255 bytes");
    } else if (!plc_url_check_variable(&link->session.url, access.variable, true, &problem) ||
               !plc_value_parse(request->text, before->value.type, &value, &problem)) {
        fail_write(link, request, problem.text);
    } else if (link->driver->write(&link->session, &access, &value)) {
        if (access.result.kind == PLC_EVENT_WRITTEN) {
            access.result.value = before->value;
        }
        end_write(link, request, &access.result);
    } else if (request->was_tried) {
        fail_write(link, request, link->session.reason);
        link->has_request = false;
        return false;
    } else {
        request->was_tried = true;
        return false;
    }
    return true;
}

/* Returns false when the link has failed, and true at the close. */
static bool serve(struct plc_link *link)
{
    for (;;) {
        const int64_t next_read_ns = plc_now_ns() + link->session.url.interval_ns;
        const bool closing = atomic_load(&link->closing);
        struct pollfd wakers[] = {{link->wake_fd, POLLIN, 0}, {link->close_fd, POLLIN, 0}};
        eventfd_t wakes = 0;

        eventfd_read(link->wake_fd, &wakes);
        link->has_request = link->has_request || ring_pop(&link->writes, &link->request);
        if (closing && !link->has_request) {
            return true;
        }
        if (!read_variables(link)) {
            return false;
        }
        if (!link->has_request) {
            transport_poll(wakers, COUNT_OF(wakers), next_read_ns);
        } else if (write_variable(link, &link->request)) {
            link->has_request = false;
        } else {
            return false;
        }
    }
}

static void fail_writes(struct plc_link *link)
{
    while (link->has_request || ring_pop(&link->writes, &link->request)) {
        fail_write(link, &link->request,
                   *link->status.reason ? link->status.reason : "not yet connected");
        link->has_request = false;
    }
}

static void *run_link(void *argument)
{
    struct plc_link *link = argument;
    struct plc_session *session = &link->session;
    /* The first connect after a change of program comes at once, and the writes wait for it. */
    bool reloading = false;

    while (reloading || !atomic_load(&link->closing)) {
        memset(link->last, 0, sizeof link->last);
        if (link->status.state != PLC_REFUSED && link->driver->connect(session)) {
            if (!reloading) {
                fail_writes(link);
            }
            if (serve(link)) {
                break;
            }
        }
        reloading = link->status.state == PLC_UP && session->failure == PLC_RELOADING;
        if (session->failure == PLC_RELOADING && !reloading) {
            session->failure = PLC_LOST; /* the new handles are no better */
        }
        enter_state(link, session->failure, session->reason);
        if (!reloading) {
            fail_writes(link);
            sleep_for(link, RETRY_NS);
        }
    }
    session->cancel_fd = -1;
    link->driver->close(session);
    return NULL;
}

/* Signals are for the main thread. That also turns a SIGPIPE into an error of the write. */
static int start_thread(struct plc_link *link)
{
    sigset_t all;
    sigset_t before;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);

    const int error = pthread_create(&link->thread, NULL, run_link, link);

    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return error;
}

static void release(struct plc_link *link)
{
    close(link->event_fd);
    close(link->wake_fd);
    close(link->close_fd);
    explicit_bzero(link->session.password, sizeof link->session.password);
    free(link->session.client);
    free(link);
}

struct plc_link *plc_link_open(const struct plc_url *url, struct problem *problem)
{
    struct plc_link *link = calloc(1, sizeof *link);

    if (!link) {
        fail_bench(problem, "no memory for the link to the PLC");
        return NULL;
    }
    link->driver = url->protocol == PLC_ADS      ? &ads_driver
                   : url->protocol == PLC_MODBUS ? &modbus_driver
                                                 : &bridge_driver;
    link->event_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    link->wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    link->close_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    link->events = RING_OVER(link->event_items);
    link->writes = RING_OVER(link->write_items);
    link->status = (struct plc_event){.kind = PLC_EVENT_STATE, .state = PLC_CONNECTING};
    link->session.url = *url;
    link->session.cancel_fd = link->close_fd;
    link->session.client = calloc(1, link->driver->client_size);

    /* ADS has a user only for adding a route. */
    if (url->protocol != PLC_OPC_UA || plc_password_get(url, link->session.password, problem)) {
        const bool complete = link->event_fd >= 0 && link->wake_fd >= 0 && link->close_fd >= 0 &&
                              link->session.client;
        const int error = complete ? start_thread(link) : errno;

        if (complete && error == 0) {
            return link;
        }
        fail_bench(problem, "cannot start the link to the PLC: %s", strerror(error));
    }
    release(link);
    return NULL;
}

void plc_link_close(struct plc_link *link)
{
    if (link) {
        atomic_store(&link->closing, true);
        eventfd_write(link->close_fd, 1);
        pthread_join(link->thread, NULL);
        release(link);
    }
}

bool plc_variables_add(struct plc_variables *variables, const struct plc_url *url,
                       const struct plc_variable *variable, size_t *number, struct problem *problem)
{
    const size_t count = atomic_load(&variables->count);

    for (*number = 0; *number < count; ++*number) {
        const struct plc_variable *known = &variables->list[*number];

        if (strcmp(known->name, variable->name) == 0 && known->type == variable->type &&
            known->word_order == variable->word_order) {
            return true;
        }
    }
    if (count == PLC_MAX_VARIABLES) {
        return fail_usage(problem, "%s is one variable too many; a link to a PLC reads at most %d",
                          variable->name, PLC_MAX_VARIABLES);
    }
    if (!plc_url_check_variable(url, variable, false, problem)) {
        return false;
    }
    variables->list[count] = *variable;
    atomic_store(&variables->count, count + 1);
    return true;
}

bool plc_link_subscribe(struct plc_link *link, const struct plc_variable *variable, size_t *number,
                        struct problem *problem)
{
    if (!plc_variables_add(&link->variables, &link->session.url, variable, number, problem)) {
        return false;
    }
    eventfd_write(link->wake_fd, 1);
    return true;
}

bool plc_link_write(struct plc_link *link, size_t variable, const char *text, uint64_t write_id)
{
    struct write_request request = {
        .variable = variable, .id = write_id, .too_long = strlen(text) >= sizeof request.text};

    if (ring_room(&link->writes) == 0) {
        return false;
    }
    snprintf(request.text, sizeof request.text, "%s", text);
    ring_push(&link->writes, &request);
    eventfd_write(link->wake_fd, 1);
    return true;
}

bool plc_link_next(struct plc_link *link, struct plc_event *event)
{
    eventfd_t count = 0;

    if (ring_pop(&link->events, event)) {
        return true;
    }
    eventfd_read(link->event_fd, &count);
    return ring_pop(&link->events, event); /* one may have come before the read */
}

int plc_link_fd(const struct plc_link *link)
{
    return link->event_fd;
}

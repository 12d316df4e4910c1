#include "tests/unit/support/co_client.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct co_client co;

static struct nvm_image on_disk;

static bool on_event(void *context, const struct co_frame *frame, int64_t now_ns)
{
    (void)context;
    assert_true(co.count < COUNT_OF(co.heard));
    co.heard[co.count++] = (struct co_heard){*frame, now_ns};
    if (frame->id > 0x700 && frame->id < 0x780 && frame->size == 1 && frame->data[0] == 0) {
        co.node = (uint8_t)(frame->id - 0x700);
    }
    return true;
}

static void keep_request(void *owner, const struct device *device, const struct event *event)
{
    (void)owner, (void)device;
    if (event_is_request(event)) {
        co.request = *event;
        co.request_count++;
    }
}

int co_pace(__attribute__((unused)) void **state)
{
    co.paced = true;
    return 0;
}

int co_stop(__attribute__((unused)) void **state)
{
    if (co.rig.bench) {
        rig_release(&co.rig);
    }
    co.rig.bench = NULL;
    return 0;
}

void co_switch_on(const char *specs)
{
    co_stop(NULL);
    co_forget();
    rig_init(&co.rig, specs);
    co.rig.bench->can.port = (struct co_port){.send = on_event};
    co.rig.bench->can.paced = co.paced;
    co.observer = (struct observer){.event = keep_request};
    bench_add_observer(co.rig.bench, &co.observer);
    bench_start(co.rig.bench);
}

void co_start(const char *specs)
{
    co_switch_on(specs);
    co_wait_ms(1000);
    co_forget();
}

void co_wait_ms(int64_t ms)
{
    rig_wait(&co.rig, ms * NS_PER_MS);
}

void co_send_frame(const struct co_frame *frame)
{
    co_bus_receive(&co.rig.bench->can, frame, co.rig.now_ns);
    co_wait_ms(co.paced ? 2 : 0);
}

void co_send(uint32_t id, const char *hex)
{
    struct co_frame frame = {.id = id};

    for (char *end = NULL; *hex && frame.size < 8; hex = end) {
        frame.data[frame.size++] = (uint8_t)strtoul(hex, &end, 16);
    }
    co_send_frame(&frame);
}

void co_send_remote(uint32_t id)
{
    co_send_frame(&(struct co_frame){.id = id, .remote = true});
}

static bool take(uint32_t id, struct co_frame *frame)
{
    for (size_t i = 0; i < co.count; i++) {
        if (co.heard[i].frame.id == id) {
            *frame = co.heard[i].frame;
            co.taken_ns = co.heard[i].time_ns;
            memmove(co.heard + i, co.heard + i + 1, (--co.count - i) * sizeof co.heard[0]);
            return true;
        }
    }
    return false;
}

const char *co_take(uint32_t id)
{
    static char text[3 * 8 + 1];
    struct co_frame frame;

    if (!take(id, &frame)) {
        return "none";
    }
    text[1] = '\0';
    for (size_t i = 0; i < frame.size; i++) {
        snprintf(text + 3 * i, 4, " %02X", frame.data[i]);
    }
    return text + 1;
}

size_t co_take_all(uint32_t id)
{
    struct co_frame frame;
    size_t count = 0;

    while (take(id, &frame)) {
        count++;
    }
    return count;
}

void co_forget(void)
{
    co.count = 0;
}

void co_nmt(uint8_t command)
{
    co_send_frame(&(struct co_frame){.size = 2, .data = {command, co.node}});
}

static void await_boot_up(void)
{
    co_forget();
    co_wait_ms(1000);
    assert_frame(0x700U + co.node, "00");
}

void co_reset(uint8_t command)
{
    co_nmt(command);
    await_boot_up();
}

void co_power_cycle(void)
{
    rig_power(&co.rig, 0, false);
    rig_power(&co.rig, 0, true);
    await_boot_up();
}

unsigned co_state(void)
{
    struct co_frame frame = {0};

    co_send_remote(0x700U + co.node);
    assert_true(take(0x700U + co.node, &frame));
    return frame.data[0] & 0x7FU;
}

/* One request and its answer, of which it returns the abort code or 0. */
static uint32_t exchange(unsigned command, uint64_t seven_bytes, struct co_frame *answer)
{
    struct co_frame request = {.id = 0x600U + co.node, .size = 8, .data = {(uint8_t)command}};

    put_le(request.data + 1, seven_bytes, 7);
    co_send_frame(&request);
    assert_true(take(0x580U + co.node, answer));
    assert_int_equal(answer->size, 8);
    return answer->data[0] == 0x80 ? get_le32(answer->data + 4) : 0;
}

static uint32_t initiate(unsigned command, unsigned index, unsigned subindex, uint32_t value,
                         struct co_frame *answer)
{
    const uint32_t address = index | subindex << 16;
    const uint32_t code = exchange(command, address | (uint64_t)value << 24, answer);

    assert_int_equal(get_le(answer->data + 1, 3), address);
    return code;
}

uint32_t co_upload(unsigned index, unsigned subindex, uint8_t data[256], size_t *size)
{
    struct co_frame answer = {0};
    const uint32_t code = initiate(0x40, index, subindex, 0, &answer);

    if (code != 0) {
        return code;
    }
    if (answer.data[0] != 0x41) {
        assert_int_equal(answer.data[0] & 0xF3, 0x43);
        *size = 4 - (answer.data[0] >> 2 & 3U);
        memcpy(data, answer.data + 4, *size);
        return 0;
    }
    *size = get_le32(answer.data + 4);
    assert_in_range(*size, 5, 255);
    for (size_t done = 0; done < *size; done += 7) {
        const unsigned toggle = done % 2 ? 0x10 : 0;
        const size_t part = min_size(*size - done, 7);

        assert_int_equal(exchange(0x60 | toggle, 0, &answer), 0);
        assert_int_equal(answer.data[0], toggle | (7 - part) << 1 | (done + part == *size));
        memcpy(data + done, answer.data + 1, part);
    }
    return 0;
}

uint32_t co_download(unsigned index, unsigned subindex, size_t size, uint64_t value)
{
    struct co_frame answer = {0};
    const bool expedited = size <= 4;
    uint32_t code = initiate(expedited ? 0x23 | (unsigned)(4 - size) << 2 : 0x21, index, subindex,
                             (uint32_t)(expedited ? value : size), &answer);

    assert_true(code != 0 || answer.data[0] == 0x60);
    if (code == 0 && !expedited) {
        assert_int_equal(size, 8);
        assert_int_equal(exchange(0x00, value, &answer), 0);
        assert_int_equal(answer.data[0], 0x20);
        code = exchange(0x1D, value >> 56, &answer);
        assert_true(code != 0 || answer.data[0] == 0x30);
    }
    return code;
}

uint32_t co_try_read(unsigned index, unsigned subindex)
{
    uint8_t data[256];
    size_t size = 0;

    return co_upload(index, subindex, data, &size);
}

uint32_t co_try_write(unsigned index, unsigned subindex, uint64_t value)
{
    return co_download(index, subindex, co_size(index, subindex), value);
}

static void expect_success(const char *what, unsigned index, unsigned subindex, uint32_t code)
{
    if (code != 0) {
        fail_msg("%s %04Xh:%02X was aborted with %08Xh", what, index, subindex, code);
    }
}

static const uint8_t *read_bytes(unsigned index, unsigned subindex, size_t *size)
{
    static uint8_t data[256];

    memset(data, 0, sizeof data);
    expect_success("reading", index, subindex, co_upload(index, subindex, data, size));
    return data;
}

size_t co_size(unsigned index, unsigned subindex)
{
    size_t size = 0;

    read_bytes(index, subindex, &size);
    return size;
}

const char *co_read_text(unsigned index, unsigned subindex)
{
    size_t size = 0;

    return (const char *)read_bytes(index, subindex, &size);
}

uint64_t co_read(unsigned index, unsigned subindex)
{
    return get_le((const uint8_t *)co_read_text(index, subindex), 8);
}

int64_t co_read_signed(unsigned index, unsigned subindex)
{
    const uint64_t sign = (UINT64_C(1) << 8 * min_size(co_size(index, subindex), 4)) / 2;

    return (int64_t)((co_read(index, subindex) ^ sign) - sign);
}

void co_write(unsigned index, unsigned subindex, uint64_t value)
{
    expect_success("writing", index, subindex, co_try_write(index, subindex, value));
}

void co_save_and_reset(void)
{
    co_write(0x1010, 1, SAVE);
    co_reset(NMT_RESET_NODE);
}

void co_map(const uint32_t *entries)
{
    unsigned count = 0;

    co_write(0x1A00, 0, 0);
    for (; entries[count] != 0; count++) {
        co_write(0x1A00, count + 1, entries[count]);
    }
    co_write(0x1A00, 0, count);
}

void co_hold_stores(void)
{
    struct nvm *nvm = &rig_device(&co.rig, 0)->nvm;

    nvm->writer_flag = &co.writer_flag;
    on_disk = nvm->image;
}

void co_settle_stores(void)
{
    struct nvm *nvm = &rig_device(&co.rig, 0)->nvm;

    on_disk = nvm->image;
    nvm_confirm(nvm, nvm->revision);
    bench_poll(co.rig.bench, co.rig.now_ns);
}

void co_lose_stores(void)
{
    nvm_roll_back(&rig_device(&co.rig, 0)->nvm, &on_disk);
    bench_poll(co.rig.bench, co.rig.now_ns);
}

/* A USB printer under umockdev: usb-printer DATA-FILE DEVICE-ID.
 *
 * It writes what happens to it on standard output, and obeys lines on standard input:
 *   plug, unplug
 *   paper N   with 0, its port status says that it is out of paper
 *   until N   it takes data only until it has N bytes in all; -1 for no limit
 *   stall N   it stalls its endpoint when it has N bytes in all */
#include <errno.h>
#include <linux/usbdevice_fs.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <umockdev.h>

#define NODE "/dev/bus/usb/001/002"
#define SETUP_SIZE 8

static const char description[] =
    "P: /devices/usb1/1-1\nN: bus/usb/001/002\nE: SUBSYSTEM=usb\nE: DEVTYPE=usb_device\n"
    "E: DEVNAME=" NODE "\nA: busnum=1\\n\nA: devnum=2\\n\nA: speed=480\\n\n"
    "A: bConfigurationValue=1\\n\n"
    "H: descriptors=120100020000004009120100000101020301" /* 1209:0001, with three strings */
    "09022000010100C001"
    "090400000207010200" /* a two-way printer */
    "07050102000200"
    "07058202000200\n";

static const char *const strings[] = {"\x09", "Fanfold", "Test Printer", "FF 42"};

static struct {
    GMutex lock;
    const char *device_id;
    FILE *data;
    bool plugged, detached, halted, paper_out;
    long taken, until, stall;
    GQueue finished, held; /* of URBs */
} printer = {.until = -1, .stall = -1};

static void event(const char *text)
{
    puts(text);
    fflush(stdout);
}

static int answer_string(unsigned index, uint8_t *reply)
{
    int size = 2;

    for (const char *at = strings[index % G_N_ELEMENTS(strings)]; *at; at++) {
        reply[size++] = *at;
        reply[size++] = index == 0 ? 4 : 0; /* string 0 is the language, 0x0409 */
    }
    reply[0] = size;
    reply[1] = 3;
    return size;
}

static void control(struct usbdevfs_urb *urb, uint8_t *setup)
{
    uint8_t *reply = setup + SETUP_SIZE;
    size_t length = strlen(printer.device_id);

    switch (setup[0] << 8 | setup[1]) {
    case 0x8006:
        urb->actual_length = answer_string(setup[2], reply);
        break;
    case 0xa100:
        urb->actual_length = (int)length + 2;
        reply[0] = urb->actual_length >> 8;
        reply[1] = urb->actual_length;
        g_strlcpy((char *)reply + 2, printer.device_id, length + 1);
        break;
    case 0xa101:
        urb->actual_length = 1;
        reply[0] = printer.paper_out ? 0x30 : 0x18;
        break;
    case 0x2102:
        printer.halted = false;
        event("soft reset");
        break;
    default:
        urb->status = -EPIPE;
    }
}

/* False if the transfer is left waiting. */
static bool take(struct usbdevfs_urb *urb, const uint8_t *data)
{
    long size = printer.halted ? 0 : urb->buffer_length;

    if (printer.until >= 0)
        size = CLAMP(printer.until - printer.taken, 0, size);
    if (printer.stall >= 0 && printer.taken + size > printer.stall) {
        size = printer.stall - printer.taken;
        printer.stall = -1;
        printer.halted = true;
    }
    fwrite(data, 1, size, printer.data);
    fflush(printer.data);
    printer.taken += size;
    urb->actual_length = (int)size;
    urb->status = printer.halted ? -EPIPE : 0;
    return printer.halted || size == urb->buffer_length;
}

static int submit(UMockdevIoctlData *argument)
{
    UMockdevIoctlData *block =
        umockdev_ioctl_data_resolve(argument, 0, sizeof(struct usbdevfs_urb), NULL);
    if (!block)
        return EFAULT; /* the client has been killed */

    struct usbdevfs_urb *urb = (void *)block->data;
    g_autoptr(UMockdevIoctlData) buffer = umockdev_ioctl_data_resolve(
        block, offsetof(struct usbdevfs_urb, buffer), urb->buffer_length, NULL);

    if (!buffer)
        return EFAULT;
    urb->status = urb->actual_length = 0;
    if (urb->type == USBDEVFS_URB_TYPE_CONTROL)
        control(urb, buffer->data);

    bool finished =
        urb->type == USBDEVFS_URB_TYPE_CONTROL || (urb->endpoint == 1 && take(urb, buffer->data));
    g_queue_push_tail(finished ? &printer.finished : &printer.held, block);
    return 0;
}

static int discard(void)
{
    UMockdevIoctlData *block = g_queue_pop_head(&printer.held);

    if (!block)
        return EINVAL;
    ((struct usbdevfs_urb *)(void *)block->data)->status = -ENOENT;
    g_queue_push_tail(&printer.finished, block);
    return 0;
}

static int reap(UMockdevIoctlData *argument)
{
    g_autoptr(UMockdevIoctlData) block = g_queue_pop_head(&printer.finished);

    if (!block) {
        /* The emulated node is always ready, so libusb would spin while it waits. */
        if (printer.held.length)
            g_usleep(20 * G_TIME_SPAN_MILLISECOND);
        return EAGAIN;
    }

    g_autoptr(UMockdevIoctlData) pointer =
        umockdev_ioctl_data_resolve(argument, 0, sizeof(void *), NULL);
    if (!pointer)
        return EFAULT;
    umockdev_ioctl_data_set_ptr(pointer, 0, block);
    return 0;
}

/* The requests whose argument is a struct that only needs reading or filling in. */
static int ask_kernel(unsigned long request, UMockdevIoctlData *argument)
{
    g_autoptr(UMockdevIoctlData) block =
        umockdev_ioctl_data_resolve(argument, 0, _IOC_SIZE(request), NULL);
    if (!block)
        return EFAULT;

    void *data = block->data;
    if (request == USBDEVFS_GET_CAPABILITIES) {
        /* A new client. One that was killed may have left transfers. */
        g_queue_clear(&printer.held);
        g_queue_clear(&printer.finished);
        *(uint32_t *)data = USBDEVFS_CAP_BULK_CONTINUATION | USBDEVFS_CAP_NO_PACKET_SIZE_LIM;
    } else if (request == USBDEVFS_GETDRIVER) {
        g_strlcpy(((struct usbdevfs_getdriver *)data)->driver, "usblp", USBDEVFS_MAXDRIVERNAME);
        return printer.detached ? ENODATA : 0;
    } else {
        printer.detached = ((struct usbdevfs_ioctl *)data)->ioctl_code == USBDEVFS_DISCONNECT;
        event(printer.detached ? "detach" : "attach");
    }
    return 0;
}

/* Returns an errno. */
static int obey(unsigned long request, UMockdevIoctlData *argument)
{
    if (request == USBDEVFS_DISCARDURB)
        return discard();
    if (request == USBDEVFS_REAPURBNDELAY)
        return reap(argument);
    if (!printer.plugged)
        return ENODEV;

    switch (request) {
    case USBDEVFS_SUBMITURB:
        return submit(argument);
    case USBDEVFS_GET_CAPABILITIES:
    case USBDEVFS_GETDRIVER:
    case USBDEVFS_IOCTL:
        return ask_kernel(request, argument);
    case USBDEVFS_CLAIMINTERFACE:
        event("claim");
        return printer.detached ? 0 : EBUSY;
    case USBDEVFS_RELEASEINTERFACE:
        event("release");
        return 0;
    case USBDEVFS_CLEAR_HALT:
        event("clear halt");
        printer.halted = false;
        return 0;
    default:
        return ENOTTY;
    }
}

static gboolean handle_ioctl(UMockdevIoctlBase *handler, UMockdevIoctlClient *client)
{
    g_mutex_lock(&printer.lock);
    int code =
        obey(umockdev_ioctl_client_get_request(client), umockdev_ioctl_client_get_arg(client));
    g_mutex_unlock(&printer.lock);

    umockdev_ioctl_client_complete(client, code ? -1 : 0, code);
    return true;
}

static void command(UMockdevTestbed *testbed, const char *line)
{
    long number = strtol(line + strcspn(line, " "), NULL, 10);
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&printer.lock);

    if (g_str_has_prefix(line, "plug")) {
        printer.plugged = umockdev_testbed_add_from_string(testbed, description, NULL);
        printer.detached = false;
    } else if (g_str_has_prefix(line, "unplug")) {
        printer.plugged = false;
        umockdev_testbed_remove_device(testbed, "/sys/devices/usb1/1-1");
    } else if (g_str_has_prefix(line, "paper")) {
        printer.paper_out = number == 0;
    } else {
        *(g_str_has_prefix(line, "until") ? &printer.until : &printer.stall) = number;
    }
    event("done");
}

int main(int argc, char **argv)
{
    if (argc != 3 || !(printer.data = fopen(argv[1], "w")))
        return 2;
    printer.device_id = argv[2];
    signal(SIGPIPE, SIG_IGN);

    g_autoptr(UMockdevTestbed) testbed = umockdev_testbed_new();
    g_autoptr(UMockdevIoctlBase) handler = umockdev_ioctl_base_new();
    g_autofree char *root = umockdev_testbed_get_root_dir(testbed);
    g_autofree char *announcement = g_strconcat("root ", root, NULL);

    g_signal_connect(handler, "handle-ioctl", G_CALLBACK(handle_ioctl), NULL);
    if (!umockdev_testbed_attach_ioctl(testbed, NODE, handler, NULL))
        return 1;
    event(announcement);
    for (char line[64]; fgets(line, sizeof line, stdin);)
        command(testbed, line);
    return 0;
}

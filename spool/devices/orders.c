/* The queue of orders to one FSA. */
#include "spool/devices/orders.h"

struct pending_order {
    enum fsi_order_id id;
    bool interrupts;
    struct message *message; /* NULL once it is sent */
    order_done *done;
    void *context;
};

static struct pending_order *outstanding(const struct printer *printer)
{
    return printer->orders.head ? printer->orders.head->data : NULL;
}

enum fsi_order_id orders_outstanding(const struct printer *printer)
{
    return outstanding(printer) ? outstanding(printer)->id : 0;
}

bool orders_interrupting(const struct printer *printer)
{
    return outstanding(printer) && outstanding(printer)->interrupts;
}

static unsigned seconds_allowed(const struct printer *printer)
{
    switch (orders_outstanding(printer)) {
    case FSI_ORDER_QUERY:
        return printer->fss->watchdog_seconds;
    case FSI_ORDER_START_FSA:
    case FSI_ORDER_STOP_FSA:
        return printer->fss->connect_seconds;
    default:
        return printer->fss->order_seconds;
    }
}

static void time_is_up(void *data)
{
    struct printer *printer = data;
    const char *order = fsi_wire_order_name(orders_outstanding(printer));

    printer->order_timer = 0;
    printer_log(printer, NULL, FSI_WARNING, "$HASP702 %s DID NOT ANSWER %s", printer->name, order);
    fss_kill(printer->fss, "%s did not answer %s in %u seconds", printer->name, order,
             seconds_allowed(printer));
}

static void start_timer(struct printer *printer)
{
    g_clear_handle_id(&printer->order_timer, g_source_remove);
    printer->order_timer = g_timeout_add_once(seconds_allowed(printer) * 1000, time_is_up, printer);
}

void orders_extend(struct printer *printer)
{
    enum fsi_order_id id = orders_outstanding(printer);

    /* These two wait for the stacker. */
    if (id == FSI_ORDER_STOP_DEVICE || id == FSI_ORDER_INTERVENTION)
        start_timer(printer);
}

static void send_next(struct printer *printer)
{
    struct pending_order *next = outstanding(printer);

    if (!next || !next->message)
        return;
    printer_send(printer, next->message);
    g_clear_pointer(&next->message, message_free);
    start_timer(printer);
}

static void enqueue(struct printer *printer, const struct pending_order *order)
{
    g_queue_push_tail(&printer->orders, g_memdup2(order, sizeof *order));
    send_next(printer);
}

void orders_issue(struct printer *printer, const struct fsi_order *order, order_done *done,
                  void *context)
{
    struct message *message = message_new("order");
    bool interrupts = order->synch && order->synch->interrupt;

    fsi_wire_put_order(message, order);
    enqueue(printer, &(struct pending_order){order->id, interrupts, message, done, context});
}

void orders_start_fsa(struct printer *printer, const struct fsi_start *start, order_done *done)
{
    struct message *message = message_new("order");

    fsi_wire_put_start(message, start);
    enqueue(printer, &(struct pending_order){FSI_ORDER_START_FSA, false, message, done});
}

static void finish(struct printer *printer, const struct fsi_response *response)
{
    g_autofree struct pending_order *order = g_queue_pop_head(&printer->orders);

    g_clear_handle_id(&printer->order_timer, g_source_remove);
    g_clear_pointer(&order->message, message_free);
    if (order->done)
        order->done(printer, response, order->context);
    /* GETDS was put off meanwhile. */
    if (order->interrupts)
        devices_wake(printer->devices, WAKE_WORK);
}

void orders_answer(struct printer *printer, const struct fsi_response *response)
{
    if (!outstanding(printer))
        return;
    finish(printer, response);
    send_next(printer);
}

void orders_abandon(struct printer *printer)
{
    while (outstanding(printer))
        finish(printer, NULL);
}

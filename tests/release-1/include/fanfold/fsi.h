/* The Functional Subsystem Interface: what a whole FSA is written on.
 *
 * Names are plain, and the name in IBM's "MVS Using the Functional Subsystem Interface" follows
 * in a comment. Numbers and flag bits are the manual's; flags above 0xff are Fanfold's own.
 * Most drivers need none of this: see driver.h.
 *
 * The FSS provides these calls to the plugins that it loads. Structs that it hands out may grow
 * at the end. Structs that an FSA fills in begin with their `size` (FSILEN). */
#ifndef FANFOLD_FSI_H
#define FANFOLD_FSI_H

#include <fanfold/plugin.h>
#include <stdint.h>

/* One FSA's link to JES, which is the Fanfold server. */
struct fsi;

/* Names a data set from GETDS to RELDS, and is never 0 (GDSDSID). */
typedef uint64_t fsi_dataset_id;
/* Names a record for as long as its data set exists (IDXRECID). */
typedef uint64_t fsi_record_id;

enum fsi_function {
    FSI_ORDER = 1,        /* FSIORDER */
    FSI_POST = 2,         /* FSIPOST */
    FSI_GETDS = 3,        /* FSIGDS */
    FSI_GETREC = 4,       /* FSIGREC */
    FSI_FREEREC = 5,      /* FSIFREC */
    FSI_RELDS = 6,        /* FSIRDS */
    FSI_CHKPT = 7,        /* FSICKPT */
    FSI_SEND = 8,         /* FSISEND */
    FSI_CONNECT = 254,    /* FSICON */
    FSI_DISCONNECT = 255, /* FSIDCON */
};

/* ---- Orders ---- */

enum fsi_order_id {
    FSI_ORDER_STOP_FSS = 4,      /* ORDSPFSS: the FSS answers it */
    FSI_ORDER_START_FSA = 8,     /* ORDSTFSA: the FSS calls the plugin's run_fsa */
    FSI_ORDER_STOP_FSA = 12,     /* ORDSPFSA: answered by fsi_disconnect */
    FSI_ORDER_START_DEVICE = 16, /* ORDSTDEV */
    FSI_ORDER_STOP_DEVICE = 20,  /* ORDSPDEV */
    FSI_ORDER_QUERY = 24,        /* ORDQUERY: always answered at once */
    FSI_ORDER_SET = 28,          /* ORDSET */
    FSI_ORDER_SYNCH = 32,        /* ORDSYNCH */
    FSI_ORDER_INTERVENTION = 36, /* ORDINTV */
};

enum fsi_spacing {
    FSI_SPACING_SINGLE = 0x80,  /* ORDSSS1, ORDSYS1 */
    FSI_SPACING_DOUBLE = 0x40,  /* ORDSSS2, ORDSYS2 */
    FSI_SPACING_TRIPLE = 0x20,  /* ORDSSS3, ORDSYS3 */
    FSI_SPACING_DATASET = 0x10, /* ORDSSSR, ORDSYSR */
};

enum fsi_checkpoint_mode {
    FSI_CHECKPOINT_BY_PAGES = 0x80,   /* ORDSSKP */
    FSI_CHECKPOINT_BY_SECONDS = 0x40, /* ORDSSKT */
    FSI_CHECKPOINT_NEVER = 0x20,      /* ORDSSKN */
};

/* The START FSA order and its device initialization area. It lasts until run_fsa returns. */
struct fsi_start {
    uint32_t id;        /* ORDSSID: the FSS in the high half, the FSA in the low */
    const char *device; /* ORDSSNA, such as "PRT1" */
    const char *driver;
    /* The plugin's parameters, checked and with presets filled in. The server adds SPOOL (a name
     * that only this spool has), STATEDIR (a lasting folder for this printer alone), SEPPAGE,
     * WATCHDOG (the seconds that a driver call may take) and, if any are set, RESOURCES (a list
     * of library folders). */
    const struct fanfold_attrs *parameters;
    uint32_t spacing;             /* ORDSSPF1: enum fsi_spacing */
    uint32_t checkpoint_mode;     /* ORDSSPF2: enum fsi_checkpoint_mode */
    uint32_t checkpoint_interval; /* ORDSSKI */
    uint32_t npro_seconds;        /* ORDSSNI; 0 is ORDSSDN, no timer */
};

enum fsi_stop_flags {
    FSI_STOP_NORMAL = 0x80,   /* ORDSSNO: finish the group and run it out to the stacker */
    FSI_STOP_ABNORMAL = 0x40, /* ORDSSAB: checkpoint and give everything back, at once */
    FSI_STOP_DUMP = 0x08,     /* ORDSSDU */
};

enum fsi_set_flags {
    FSI_SET_NPRO = 0x80,     /* ORDSTSN */
    FSI_SET_NO_NPRO = 0x40,  /* ORDSTDN */
    FSI_SET_CONTROL = 0x100, /* press the key of the device's panel that `control` names */
};

enum fsi_synch_to {
    FSI_SYNCH_TO_PREVIOUS_CHECKPOINT = 0x80, /* ORDSYBCP */
    FSI_SYNCH_TO_NEXT_CHECKPOINT = 0x40,     /* ORDSYFCP */
    FSI_SYNCH_TO_TRANSMISSION_START = 0x20,  /* ORDSYBTM */
    FSI_SYNCH_TO_TRANSMISSION_END = 0x10,    /* ORDSYETM */
    FSI_SYNCH_TO_DATASET_START = 0x08,       /* ORDSYBDS */
    FSI_SYNCH_TO_DATASET_END = 0x04,         /* ORDSYEDS */
};

enum fsi_synch_move {
    FSI_SYNCH_FORWARD = 0x80,      /* ORDSYRI */
    FSI_SYNCH_BACKWARD = 0x40,     /* ORDSYRD */
    FSI_SYNCH_NOT_PAST_END = 0x20, /* ORDSYNR */
};

/* With these go the values of enum fsi_spacing. */
enum fsi_synch_device {
    FSI_SYNCH_CHECKPOINT_BY_PAGES = 0x08,   /* ORDSYKP */
    FSI_SYNCH_CHECKPOINT_BY_SECONDS = 0x04, /* ORDSYKT */
    FSI_SYNCH_CHECKPOINT_NEVER = 0x02,      /* ORDSYKN */
    FSI_SYNCH_RELOAD = 0x01,                /* ORDSYRL */
};

enum fsi_synch_copies {
    FSI_SYNCH_MORE_COPIES = 0x80,  /* ORDSYCI */
    FSI_SYNCH_FEWER_COPIES = 0x40, /* ORDSYCD */
    FSI_SYNCH_SET_COPIES = 0x20,   /* ORDSYCR */
};

enum fsi_synch_interrupt {
    FSI_SYNCH_COMPLETE = 0x80,           /* ORDSYDC */
    FSI_SYNCH_INCOMPLETE = 0x40,         /* ORDSYDI */
    FSI_SYNCH_CHECKPOINT_VALID = 0x20,   /* ORDSYVA */
    FSI_SYNCH_CHECKPOINT_INVALID = 0x10, /* ORDSYNV */
};

enum fsi_synch_flags {
    FSI_SYNCH_PRINT_MESSAGE = 0x80,  /* ORDSYMV */
    FSI_SYNCH_NEEDS_DATASET = 0x40,  /* ORDSYDS */
    FSI_SYNCH_PRINT_TRAILER = 0x20,  /* ORDSYSP */
    FSI_SYNCH_END_OF_GROUP = 0x10,   /* ORD6EOG: the interrupt ends the group on this device */
    FSI_SYNCH_CLEAR_PIPELINE = 0x08, /* ORD6CLP */
    /* Print nothing more, keeping the data set and the place, until a SYNCH says RESUME. */
    FSI_SYNCH_HALT = 0x100,
    FSI_SYNCH_RESUME = 0x200,
};

#define FSI_MOST_COPIES 255

/* What an operator mounts (CDFFLGR2, ORDIVF1, ORDIVF2). */
enum fsi_setup_flags {
    FSI_SETUP_BURSTER = 0x80, /* CDFFL2BT, ORDIVRBT, ORDIVUBT */
    FSI_SETUP_FLASH = 0x40,   /* CDFFL2FL, ORDIVRFL, ORDIVUFL */
    FSI_SETUP_FORMS = 0x20,   /* CDFFL2FO, ORDIVRFO, ORDIVUFO */
    FSI_SETUP_STACKER = 0x10, /* CDFFL2CF, ORDIVRCF, ORDIVUCF */
};

struct fsi_set {
    uint32_t flags;        /* ORDSTR1: enum fsi_set_flags */
    uint32_t npro_seconds; /* ORDSTNI */
    const char *control;   /* "READY" after $S, or a drill: "JAM", "PAPEROUT" */
};

/* The FSA synchronizes, repositions, interrupts and updates, in that order. */
struct fsi_synch {
    uint32_t to;                  /* ORDSYR1: enum fsi_synch_to */
    uint32_t move;                /* ORDSYR2: enum fsi_synch_move */
    uint32_t device;              /* ORDSYR3: enum fsi_synch_device, enum fsi_spacing */
    uint32_t copies;              /* ORDSYR4: enum fsi_synch_copies */
    uint32_t interrupt;           /* ORDSYR5: enum fsi_synch_interrupt */
    uint32_t flags;               /* ORDSYR6: enum fsi_synch_flags */
    uint32_t pages;               /* ORDSYNP */
    uint32_t checkpoint_interval; /* ORDSYKI */
    uint32_t copy_count;          /* ORDSYCP */
    const char *message;          /* ORDSYMSG */
};

struct fsi_intervention {
    uint32_t required; /* ORDIVF1: enum fsi_setup_flags */
    uint32_t update;   /* ORDIVF2: which of the following are new */
    const char *forms; /* ORDIVFOT */
    const char *flash; /* ORDIVFLT */
    bool burster;      /* ORDIVBTT */
    bool stacker;      /* ORDIVCFT */
};

/* It lasts until it is answered. A part is NULL unless the order has it. */
struct fsi_order {
    enum fsi_order_id id;      /* ORDID */
    uint32_t stop;             /* ORDSSF1: enum fsi_stop_flags */
    const struct fsi_set *set; /* of SET, and of a SYNCH that carries one (ORDSYSMX) */
    const struct fsi_synch *synch;
    const struct fsi_intervention *intervention;
};

enum fsi_device_flags {
    FSI_DEVICE_INACTIVE = 0x80, /* RESP1DIN */
    FSI_DEVICE_STOPPED = 0x40,  /* RESP1DSP */
};

enum fsi_response_flags {
    FSI_RESPONSE_END_OF_DATA = 0x80,   /* RESP2EOD */
    FSI_RESPONSE_NO_DATASET = 0x40,    /* RESP2NDS */
    FSI_RESPONSE_ENVIRONMENTAL = 0x20, /* RESP2ETE: not now, but the FSA need not be stopped */
};

/* IAZRESPA. It describes the data set at the operator observation point. */
struct fsi_response {
    size_t size;
    uint32_t device;        /* RESPFL1: enum fsi_device_flags */
    uint32_t flags;         /* RESPFL2: enum fsi_response_flags */
    uint32_t code;          /* RESPRETC: 0 for success */
    uint32_t copy;          /* RESPCPYC, from 1 */
    uint64_t page;          /* RESPPGEC, from 1 in each copy */
    uint64_t record;        /* RESPLREC */
    fsi_dataset_id dataset; /* RESPOOPI */
    uint32_t pages_in_path; /* past the observation point and not yet stacked */
    const char *reason;     /* for the operator: why it failed, or what the device needs */
};

enum fsi_answer {
    FSI_ANSWERED = 0,     /* ORDSRESP: the response is filled in */
    FSI_ANSWER_LATER = 1, /* ORDARESP: fsi_send or fsi_disconnect will follow */
    FSI_REFUSED = 2,      /* a non-zero return code: JES ends the FSS */
};

/* ---- CONNECT, DISCONNECT and SEND ---- */

enum fsi_connect_flags {
    FSI_CONNECT_TRUNCATE_BLANKS = 0x02, /* CDF3BLKT */
};

/* The two routines run on the FSS's own thread. They must not wait, or call a service. */
struct fsi_connect {
    size_t size;
    uint32_t setup; /* CDFFLGR2: enum fsi_setup_flags; with 0 no INTERVENTION is ordered */
    uint32_t flags; /* CDFFLGR3: enum fsi_connect_flags */
    void *data;     /* CDFFDATA */
    enum fsi_answer (*order)(void *data, const struct fsi_order *order,
                             struct fsi_response *response);
    void (*post)(void *data); /* POSTGDS: GETDS is worth calling again */
};

enum fsi_disconnect_type {
    FSI_DISCONNECT_NORMAL = 0x80,   /* CDFNORM */
    FSI_DISCONNECT_ABNORMAL = 0x40, /* CDFABNOR */
};

enum fsi_send_type {
    FSI_SEND_RESPONSE = 0x80,             /* SNDTYRSP */
    FSI_SEND_OBSERVED = 0x40,             /* SNDTYTDS */
    FSI_SEND_TERMINATE = 0x20,            /* SNDTYFIT */
    FSI_SEND_INTERVENTION = 0x10,         /* SNDTYINT */
    FSI_SEND_INTERVENTION_CLEARED = 0x08, /* SNDTYICL */
    FSI_SEND_NOT_RESPONDING = 0x04,       /* SNDTYDNR */
    FSI_SEND_RESPONDING = 0x02,           /* SNDTYDCL */
    FSI_SEND_END_OF_DATA_OK = 0x8001,     /* SNDTYEXT with SNDE58OK */
    FSI_SEND_END_OF_DATA_ERROR = 0x4001,  /* SNDTYEXT with SNDE58ER */
};

/* Answers START FSA. An FSA that cannot start sends a response with a code instead. */
FANFOLD_API enum fanfold_result fsi_connect(struct fsi *fsi, const struct fsi_connect *connect);
/* JES takes back, as incomplete, every data set that the FSA still holds. */
FANFOLD_API enum fanfold_result fsi_disconnect(struct fsi *fsi, enum fsi_disconnect_type type);
FANFOLD_API enum fanfold_result fsi_send(struct fsi *fsi, enum fsi_send_type type,
                                         const struct fsi_response *response);

enum fsi_severity {
    FSI_INFO = 0,
    FSI_WARNING = 1, /* the output is not quite what its owner asked for */
    FSI_ERROR = 2,   /* printing cannot go on until something is mended */
};

/* Writes a line in the log (WTO), about `dataset` or, with 0, the device. From any thread. */
FANFOLD_API void fsi_message(struct fsi *fsi, fsi_dataset_id dataset, enum fsi_severity severity,
                             const char *format, ...) FANFOLD_PRINTF(4, 5);

/* Adds a line of the FSA's own to the trace, if `function` is being traced (FSIUDATA). */
FANFOLD_API void fsi_trace(struct fsi *fsi, enum fsi_function function, const char *text);

/* ---- GETDS, CHKPT and RELDS ---- */

#define FSI_MOST_DEVICE_DATA 16384

/* IAZCHK. JES keeps it as it is given. */
struct fsi_checkpoint {
    size_t size;
    fsi_record_id record_id; /* CHKRBA */
    uint32_t copies;         /* CHKCOPY: copies printed */
    uint32_t transmissions;  /* CHKTRNC: passes over the data set that are complete */
    uint64_t records;        /* CHKREC, in the pass under way */
    uint64_t pages;          /* CHKPAGE, likewise */
    const char *device;      /* CHKDEV, CHKMOD */
    const char *product;     /* CHKPROD to CHKSERV: whose `data` this is */
    const void *data;
    size_t data_size;
    /* As `pages` and `sheets` of a release at this point. JES accounts for them if no release
     * comes; with 0 it estimates. */
    uint64_t pages_printed, sheets_printed;
};

/* IAZJSPA: what separator pages show. No text is NULL. */
struct fsi_separator_data {
    const char *job_name;     /* JSPAJBNM */
    const char *job_id;       /* JSPAJBID */
    const char *device;       /* JSPADEVN */
    const char *group;        /* JSPJGRPN, JSPJGRP1 and JSPJGRP2, as "1.1.1" */
    const char *destination;  /* JSPJGRPD */
    const char *room;         /* JSPJRMNO */
    const char *programmer;   /* JSPJPNAM */
    const char *proc_step;    /* JSPJDSPN */
    const char *step;         /* JSPJDSSN */
    const char *ddname;       /* JSPJDSDD */
    const char *sysout_class; /* JSPJSOCL */
    const char *owner;        /* JSPCEUID */
    const char *dsname;       /* JSPCEDSN */
    const char *system;
    uint32_t priority; /* JSPJPRIO */
    uint32_t segment;  /* JSPCESEG */
    int64_t submitted; /* from the JMR: microseconds since 1970 */
    bool continued;    /* JSPA1CON: part of this group has been printed before */
};

enum fsi_dataset_flags {
    FSI_DATASET_JOB_HEADER = 0x80,     /* GDSJHDR */
    FSI_DATASET_JOB_TRAILER = 0x40,    /* GDSJTRL */
    FSI_DATASET_HEADER = 0x20,         /* GDSHDR */
    FSI_DATASET_ON_SEPARATOR = 0x10,   /* GDSHTDS: this is JESNEWS */
    FSI_DATASET_FORM_MARK = 0x08,      /* GDSFRMRK */
    FSI_DATASET_MARK_DATASET = 0x04,   /* GDSCMC: change the copy mark as this data set begins */
    FSI_DATASET_MARK_COPY = 0x02,      /* GDSCMPY: and for each copy */
    FSI_DATASET_TRACK = 0x01,          /* GDSTRKDS: send FSI_SEND_OBSERVED */
    FSI_DATASET_MARK_CONSTANT = 0x100, /* print a copy mark, changed or not */
};

enum fsi_group_flags {
    FSI_GROUP_HEADER_DEFAULTS = 0x80,  /* GDSJHSWB */
    FSI_GROUP_TRAILER_DEFAULTS = 0x40, /* GDSJTSWB */
    FSI_GROUP_END = 0x20,              /* GDS2EOG: the last data set of its group */
    FSI_GROUP_START = 0x04,            /* GDSRSTCT: the first since the group was selected */
};

/* What GETDS gives. It lasts until RELDS. */
struct fsi_dataset {
    fsi_dataset_id id;
    uint32_t flags;       /* GDSFLGR1: enum fsi_dataset_flags */
    uint32_t group_flags; /* GDSFLGR2 and GDSRSTCT: enum fsi_group_flags */
    /* FSIEGOGT: letters, digits and '-'. No other group on any spool has it, and it changes when
     * the group is to be printed afresh from its start. */
    const char *group_token;
    const struct fsi_separator_data *separator; /* GDSJSPA */
    /* GDSOUTPK: every output keyword, over those of the form, the printer and PRINTDEF.
     * fanfold_attrs_get is SJF RETRIEVE. RECFM and LRECL are GDSRECFM and GDSMRECL. */
    const struct fanfold_attrs *attrs;
    const struct fsi_checkpoint *checkpoint; /* GDSCKP; NULL if there is none */
    const char *attrs_error;                 /* GDSSJERR and GDSSJMSG, or NULL */
    uint64_t records, bytes;
};

/* FANFOLD_PENDING (GDSNALLC) if there is no work: wait for the post routine. An FSA may hold
 * several data sets. They come a group at a time, and are released in the order they came. */
FANFOLD_API enum fanfold_result fsi_getds(struct fsi *fsi, const struct fsi_dataset **dataset);

enum fsi_chkpt_flags {
    FSI_CHKPT_FORCE = 0x80, /* CHKFCWRT: return only once it is on disk */
};

/* FANFOLD_IO is CHKFCERR. Checkpoints and releases reach the disk in the order of the calls. */
FANFOLD_API enum fanfold_result fsi_chkpt(struct fsi *fsi, fsi_dataset_id dataset,
                                          const struct fsi_checkpoint *checkpoint, uint32_t flags);

enum fsi_release_flags {
    FSI_RELEASE_DONE = 0x80,               /* RDSDONE: all of it is in the stacker */
    FSI_RELEASE_INCOMPLETE = 0x40,         /* RDSINC */
    FSI_RELEASE_CHECKPOINT_INVALID = 0x20, /* RDSCKPI */
    FSI_RELEASE_UNPRINTABLE = 0x10,        /* RDSUNPR: JES holds it */
    FSI_RELEASE_RESTART_GROUP = 0x100,     /* with INCOMPLETE: earlier data sets were lost too */
};

/* JES writes the type 6 accounting record from the counts, which cover this selection. */
struct fsi_release {
    size_t size;
    uint32_t flags;     /* RDSFLGS1: enum fsi_release_flags */
    const char *reason; /* RDSMIDSE, as a sentence */
    uint32_t copies;
    uint64_t records, pages, sheets;
};

/* Frees the data set and its indexes. After a release that is not DONE, JES hands out no more
 * of that group until the FSA has given back the rest of what it holds of it. */
FANFOLD_API enum fanfold_result fsi_relds(struct fsi *fsi, fsi_dataset_id dataset,
                                          const struct fsi_release *release);

/* ---- GETREC and FREEREC ---- */

enum fsi_getrec_flags {
    FSI_GETREC_FIRST = 0x80,           /* GLRREC1 */
    FSI_GETREC_NEXT = 0x40,            /* GLRREC2 */
    FSI_GETREC_SPECIFIC = 0x20,        /* GLRRECS */
    FSI_GETREC_TRUNCATE_BLANKS = 0x10, /* GLRBLKT */
};

enum fsi_record_flags {
    FSI_RECORD_STREAM = 0x80,       /* IDXDSR: a structured field, or part of a PDF */
    FSI_RECORD_LINE = 0x40,         /* IDXLMR */
    FSI_RECORD_ASA = 0x20,          /* IDXANSI */
    FSI_RECORD_MACHINE = 0x10,      /* IDXMACH */
    FSI_RECORD_SPLIT_START = 0x08,  /* IDXSRS */
    FSI_RECORD_SPLIT_MIDDLE = 0x04, /* IDXSRM */
    FSI_RECORD_SPLIT_END = 0x02,    /* IDXSRE */
    FSI_RECORD_TRC = 0x01,          /* IDXOPJ */
};

/* An index entry. Indexes are arrays of these, so this struct never grows. */
struct fsi_record {
    const uint8_t *data;      /* IDXRADR: as spooled, carriage control first */
    fsi_record_id id;         /* IDXRECID: the record's number, from 1 */
    uint32_t length;          /* IDXRECL */
    uint32_t original_length; /* IDXORECL */
    uint32_t flags;           /* IDXFLAG1: enum fsi_record_flags */
};

/* IAZIDX. It lasts until FREEREC or RELDS. */
struct fsi_index {
    const struct fsi_record *records;
    size_t count; /* IDXNUM; never 0 */
    bool last;    /* GLREOF with an index */
};

/* From the thread that called GETDS. `record` matters only with FSI_GETREC_SPECIFIC. Results
 * with no index (GLRNOI): FANFOLD_END (GLREOF), FANFOLD_BUSY (GLRNBA: free an index first),
 * FANFOLD_INVALID (GLRIPL), FANFOLD_IO (GLRIOE) and FANFOLD_DAMAGED (GLRLGE). */
FANFOLD_API enum fanfold_result fsi_getrec(struct fsi *fsi, fsi_dataset_id dataset, uint32_t flags,
                                           fsi_record_id record, const struct fsi_index **index);
FANFOLD_API enum fanfold_result fsi_freerec(struct fsi *fsi, fsi_dataset_id dataset,
                                            const struct fsi_index *index);

#endif

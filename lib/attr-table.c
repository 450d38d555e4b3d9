#include "lib/attr-table.h"

#define OUTPUT(name, syntax, help)                                                                 \
    {                                                                                              \
        name, syntax, help, FANFOLD_ATTR_OUTPUT, false                                             \
    }
#define DATA(name, syntax, help)                                                                   \
    {                                                                                              \
        name, syntax, help, FANFOLD_ATTR_DATA, false                                               \
    }
#define JOB(name, syntax, help)                                                                    \
    {                                                                                              \
        name, syntax, help, FANFOLD_ATTR_JOB, false                                                \
    }
#define OUTPUT_TEXT(name, help, most)                                                              \
    {                                                                                              \
        {name, "text", help, FANFOLD_ATTR_OUTPUT, true},                                           \
        {                                                                                          \
            TEXT(most)                                                                             \
        }                                                                                          \
    }
#define JOB_TEXT(name, help, most)                                                                 \
    {                                                                                              \
        {name, "text", help, FANFOLD_ATTR_JOB, true},                                              \
        {                                                                                          \
            TEXT(most)                                                                             \
        }                                                                                          \
    }

#define NUMBER(least, most)                                                                        \
    {                                                                                              \
        ITEM_NUMBER, least, most, NULL                                                             \
    }
#define NAME(most)                                                                                 \
    {                                                                                              \
        ITEM_NAME, 1, most, NULL                                                                   \
    }
#define TEXT(most)                                                                                 \
    {                                                                                              \
        ITEM_TEXT, 0, most, NULL                                                                   \
    }
#define CHOICE(choices)                                                                            \
    {                                                                                              \
        ITEM_CHOICE, 0, 0, choices                                                                 \
    }
#define FLAG                                                                                       \
    {                                                                                              \
        ITEM_FLAG, 0, 0, NULL                                                                      \
    }
#define CLASS                                                                                      \
    {                                                                                              \
        ITEM_CLASS, 0, 0, NULL                                                                     \
    }
#define LENGTH                                                                                     \
    {                                                                                              \
        ITEM_LENGTH, 0, 0, NULL                                                                    \
    }
#define DISPOSITION CHOICE("WRITE|HOLD|KEEP|LEAVE|PURGE")

/* clang-format off */
const struct attr_rule attr_rules[] = {
    {OUTPUT("ADDRESS", "line[,line...]", "Address on the separator pages, up to 4 lines"), {TEXT(60)}, .most_items = 4},
    OUTPUT_TEXT("BUILDING", "Building on the separator pages", 60),
    {OUTPUT("BURST", "YES|NO", "3800: send the paper to the burster"), {FLAG}},
    {OUTPUT("CHARS", "name[,name...]", "3800: up to 4 character arrangement tables, such as GT10,GB10"), {NAME(4)}, .most_items = 4},
    {OUTPUT("CKPTLINE", "0-32767", "For drivers; as with any FSS, ours count real pages"), {NUMBER(0, 32767)}},
    {OUTPUT("CKPTPAGE", "1-32767", "Pages between checkpoints"), {NUMBER(1, 32767)}},
    {OUTPUT("CKPTSEC", "0-32767", "Seconds between checkpoints"), {NUMBER(0, 32767)}},
    {OUTPUT("CLASS", "A-Z|0-9", "Output class"), {CLASS}},
    {OUTPUT("CONTROL", "PROGRAM|SINGLE|DOUBLE|TRIPLE", "Line spacing, in place of the carriage control"), {CHOICE("PROGRAM|SINGLE|DOUBLE|TRIPLE")}},
    {OUTPUT("COPIES", "n[,(g1,...,g8)]", "Copies; on the 3800, groups print each page g times"), {NUMBER(1, 255)}, .most_items = 9, .form = FORM_COPIES},
    {OUTPUT("DATACK", "BLOCK|UNBLOCK|BLKCHAR|BLKPOS", "Which data checks are blocked"), {CHOICE("BLOCK|UNBLOCK|BLKCHAR|BLKPOS")}},
    OUTPUT_TEXT("DEPT", "Department on the separator pages", 60),
    {OUTPUT("DEST", "name", "Destination, matched against a printer's ROUTECDE"), {{ITEM_WORD, 1, 127, NULL}}},
    {OUTPUT("DUPLEX", "NO|NORMAL|TUMBLE", "Print on both sides"), {CHOICE("NO|NORMAL|TUMBLE")}},
    {OUTPUT("FCB", "name[,ALIGN|VERIFY]", "Forms control buffer or carriage tape, such as 6, 8 or STD2"), {NAME(8), CHOICE("ALIGN|VERIFY")}, .most_items = 2},
    {OUTPUT("FLASH", "name[,count]", "3800: forms overlay, and on how many copies"), {NAME(8), NUMBER(0, 255)}, .most_items = 2},
    {OUTPUT("FORMDEF", "name", "Form definition, without its F1"), {NAME(8)}},
    {OUTPUT("FORMS", "name", "The form to print on"), {NAME(8)}},
    {OUTPUT("FORMSIZE", "name|width,height", "Size of the form: LETTER, A4..., or inches (or 210MM)"), {LENGTH}, .most_items = 2, .form = FORM_SIZE},
    {OUTPUT("FREE", "END|CLOSE", "When the data set is queued: at the end of the job, or at close"), {CHOICE("END|CLOSE")}},
    {OUTPUT("GROUPID", "name", "Name of the output group"), {NAME(8)}},
    {OUTPUT("HOLD", "YES|NO", "Hold the output, as OUTDISP=HOLD does"), {FLAG}},
    {OUTPUT("INDEX", "1-31", "Start each line at this print position"), {NUMBER(1, 31)}},
    OUTPUT_TEXT("INTRAY", "Paper source of a real printer", 63),
    {OUTPUT("LINDEX", "1-31", "Shift each line left: this column prints first"), {NUMBER(1, 31)}},
    {OUTPUT("LINECT", "0-255", "Lines on a page before an eject; 0 is off"), {NUMBER(0, 255)}},
    {OUTPUT("MEDIA", "name|width,height", "Turn and scale each page to fit LETTER, A4..."), {LENGTH}, .most_items = 2, .form = FORM_SIZE},
    {OUTPUT("MODIFY", "name[,trc]", "3800: copy modification, and its CHARS entry"), {NAME(8), NUMBER(0, 3)}, .most_items = 2},
    OUTPUT_TEXT("NAME", "Name on the separator pages", 60),
    {OUTPUT("NOTIFY", "user[,user...]", "Up to 4 users whom the log tells when it has printed"), {TEXT(64)}, .most_items = 4},
    OUTPUT_TEXT("OUTBIN", "Output bin of a real printer", 63),
    {OUTPUT("OUTDISP", "normal[,abnormal]", "WRITE, HOLD, KEEP, LEAVE or PURGE"), {DISPOSITION}, .most_items = 2},
    {OUTPUT("OUTLIM", "1-16777215", "Most records in the data set"), {NUMBER(1, 16777215)}},
    {OUTPUT("OVERFLOW", "FIT|WRAP|TRUNCATE", "What becomes of a line that is too long"), {CHOICE("FIT|WRAP|TRUNCATE")}},
    {OUTPUT("OVERLAY", "name", "An AFP overlay, PNG or PDF under every page: a preprinted form"), {NAME(8)}},
    {OUTPUT("PAGEDEF", "name", "Page definition, without its P1"), {NAME(8)}},
    {OUTPUT("PAPER", "GREENBAR|BLUEBAR|PLAIN", "The look of the paper"), {CHOICE("GREENBAR|BLUEBAR|PLAIN")}},
    {OUTPUT("PRMODE", "LINE|PAGE|name", "Process mode, matched against a printer's PRMODE"), {NAME(8)}},
    {OUTPUT("PRTY", "0-255", "Priority of the output"), {NUMBER(0, 255)}},
    OUTPUT_TEXT("ROOM", "Room on the separator pages", 60),
    {OUTPUT("SEGMENT", "1-99999", "Spin the output off every so many pages"), {NUMBER(1, 99999)}},
    OUTPUT_TEXT("TITLE", "Title on the separator pages and of the PDF", 255),
    {OUTPUT("TRC", "YES|NO", "3800: a byte in each record picks the CHARS entry"), {FLAG}},
    {OUTPUT("UCS", "name[,FOLD][,VERIFY]", "Print train, such as AN, PN or TN"), {NAME(8), CHOICE("FOLD|VERIFY")}, .most_items = 3},
    {OUTPUT("USERDATA", "text[,text...]", "Up to 16 values for drivers and writers"), {TEXT(60)}, .most_items = 16},
    {OUTPUT("WRITER", "name", "The external writer that is to take it"), {NAME(8)}},

    {DATA("CC", "ASA|MACHINE|NONE", "Carriage control (default: detected)"), {CHOICE("ASA|MACHINE|NONE")}},
    {DATA("DATATYPE", "LINE|AFP|PDF", "Kind of data (default: detected)"), {CHOICE("LINE|AFP|PDF")}},
    {DATA("DDNAME", "name", "DD name of the data set (default: SYSPRINT)"), {NAME(8)}},
    {DATA("DSNAME", "name", "Last part of the data set's name"), {NAME(8)}},
    {DATA("ENCODING", "name", "Code page: an iconv name, or such as 1047 (default: detected)"), {{ITEM_CODEPAGE, 0, 0, NULL}}},
    {DATA("LRECL", "1-1048576", "Record length (default: detected)"), {NUMBER(1, 1048576)}},
    {DATA("PROCSTEP", "name", "Procedure step that made it"), {NAME(8)}},
    {DATA("RECFM", "TEXT|FB|FBA|VBM|...", "Record format (default: detected)"), {CHOICE("TEXT|F|FA|FM|FB|FBA|FBM|FBS|FBSA|FBSM|V|VA|VM|VB|VBA|VBM|VS|VSA|VSM|VBS|VBSA|VBSM|U|UA|UM")}},
    {DATA("STEPNAME", "name", "Step that made it"), {NAME(8)}},

    JOB_TEXT("ACCOUNT", "Accounting information", 142),
    JOB_TEXT("CLIENT", "On whose behalf it is written, for the header page", 64),
    {JOB("INCOMPLETE", "KEEP|DISCARD", "What becomes of the job if its writer dies"), {CHOICE("KEEP|DISCARD")}},
    {JOB("JOBNAME", "name", "Name of the job (default: from the file's name)"), {NAME(8)}},
    {JOB("ORIGINID", "jobid", "The job's id on the system that made it"), {NAME(8)}},
    JOB_TEXT("PROGRAMMER", "Programmer's name on the separator pages", 60),
    JOB_TEXT("SYSTEM", "The system that made it", 64),
};
/* clang-format on */

const size_t attr_rule_count = G_N_ELEMENTS(attr_rules);

const struct attr_rule *attr_rule_find(const char *name)
{
    const char initial = g_ascii_toupper(name[0]);

    for (size_t i = 0; i < attr_rule_count; i++)
        if (attr_rules[i].info.name[0] == initial &&
            g_ascii_strcasecmp(name, attr_rules[i].info.name) == 0)
            return &attr_rules[i];
    return NULL;
}

const struct fanfold_attr_info *fanfold_attr_table(size_t index)
{
    return index < attr_rule_count ? &attr_rules[index].info : NULL;
}

const struct fanfold_attr_info *fanfold_attr_find(const char *name)
{
    const struct attr_rule *rule = attr_rule_find(name);

    return rule ? &rule->info : NULL;
}

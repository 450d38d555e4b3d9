/* All the calls for programs that use a Fanfold spool. Link with `pkg-config --libs fanfold`.
 * Start with client.h, which has the rules that hold for all of them. */
#ifndef FANFOLD_FANFOLD_H
#define FANFOLD_FANFOLD_H

#include <fanfold/accounting.h>
#include <fanfold/browse.h>
#include <fanfold/credentials.h>
#include <fanfold/events.h>
#include <fanfold/reader.h>
#include <fanfold/select.h>
#include <fanfold/status.h>
#include <fanfold/symbols.h>
#include <fanfold/sysout.h>
#include <fanfold/trace.h>

#endif

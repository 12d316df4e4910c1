/* The report of an earlier run must not pass for that of a run which fails to start. */
#pragma once

/* Empties each file that the command line names as a report, if it holds a report of encsim and is
 * named for nothing else. The command line may be wrong in any way. */
void stale_reports_empty(int count, char *const *words);

(* Call it once in each bus cycle of 10 ms. *)
FUNCTION_BLOCK EncoderWatch
VAR_INPUT
    Counts : UDINT;
    Valid : BOOL; (* in OP, a right working counter in this cycle, and no alarm in 6503h *)
    Reset : BOOL;
END_VAR
VAR_OUTPUT
    Alarm : BOOL := TRUE;
    Degrees : LREAL;
END_VAR
VAR CONSTANT
    PER_TURN : LREAL := 8192.0; (* 6001h *)
    RANGE : LINT := 33554432;   (* 6002h *)
    MOST_CHANGE : LINT := 400;  (* of the way from one cycle to the next, in counts *)
END_VAR
VAR
    Last, Way, LastWay : LINT;
    Good, Lost : INT;           (* cycles in a row *)
    Pressed : R_TRIG;
END_VAR

Pressed(CLK := Reset);
IF Valid THEN
    Lost := 0;
    Good := MIN(Good + 1, 10);
    (* The shorter way, which may lead through the end of the range. *)
    Way := (UDINT_TO_LINT(Counts) - Last + RANGE + RANGE / 2) MOD RANGE - RANGE / 2;
    (* No shaft jumps, or stops at once. The first value after a gap may be old. *)
    IF Good > 3 AND ABS(Way - LastWay) > MOST_CHANGE THEN
        Alarm := TRUE;
        Good := 0;
    END_IF;
    Last := UDINT_TO_LINT(Counts);
    LastWay := Way;
    Degrees := UDINT_TO_LREAL(Counts) * 360.0 / PER_TURN;
ELSE
    Good := 0;
    Lost := MIN(Lost + 1, 10);
    Alarm := Alarm OR Lost = 10;
END_IF;
IF Pressed.Q AND Good = 10 THEN
    Alarm := FALSE;
END_IF;
END_FUNCTION_BLOCK

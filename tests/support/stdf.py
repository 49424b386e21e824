"""Reads STDF V4 by the specification's tables. A record must be used up exactly."""
import struct

MIR_TEXTS = ("LOT_ID PART_TYP NODE_NAM TSTR_TYP JOB_NAM JOB_REV SBLOT_ID OPER_NAM EXEC_TYP EXEC_VER TEST_COD TST_TEMP USER_TXT "
             "AUX_FILE PKG_TYP FAMLY_ID DATE_COD FACIL_ID FLOOR_ID PROC_ID OPER_FRQ SPEC_NAM SPEC_VER FLOW_ID SETUP_ID DSGN_REV "
             "ENG_ID ROM_COD SERL_NUM SUPR_NAM")
SITE = "HEAD_NUM:B SITE_NUM:B "
RECORDS = {
    (0, 10): ("FAR", "CPU_TYPE:B STDF_VER:B"),
    (1, 10): ("MIR", "SETUP_T:I START_T:I STAT_NUM:B MODE_COD:c RTST_COD:c PROT_COD:c BURN_TIM:H CMOD_COD:c " + MIR_TEXTS),
    (1, 20): ("MRR", "FINISH_T:I DISP_COD:c USR_DESC EXC_DESC"),
    (1, 30): ("PCR", SITE + "PART_CNT:I RTST_CNT:I ABRT_CNT:I GOOD_CNT:I FUNC_CNT:I"),
    (1, 40): ("HBR", SITE + "NUM:H CNT:I PF:c NAM"),
    (1, 50): ("SBR", SITE + "NUM:H CNT:I PF:c NAM"),
    (5, 10): ("PIR", SITE),
    (5, 20): ("PRR", SITE + "PART_FLG:B NUM_TEST:H HARD_BIN:H SOFT_BIN:H X:h Y:h TEST_T:I PART_ID PART_TXT PART_FIX"),
    (10, 30): ("TSR", SITE + "TEST_TYP:c TEST_NUM:I EXEC_CNT:I FAIL_CNT:I ALRM_CNT:I TEST_NAM SEQ_NAME TEST_LBL OPT_FLAG:B "
                             "TEST_TIM:f TEST_MIN:f TEST_MAX:f TST_SUMS:f TST_SQRS:f"),
    (15, 10): ("PTR", "TEST_NUM:I " + SITE + "TEST_FLG:B PARM_FLG:B RESULT:f TEST_TXT ALARM_ID OPT_FLAG:B RES_SCAL:b LLM_SCAL:b "
                      "HLM_SCAL:b LO_LIMIT:f HI_LIMIT:f UNITS C_RESFMT C_LLMFMT C_HLMFMT LO_SPEC:f HI_SPEC:f"),
}


def read(data):
    records = []
    at = 0
    while at < len(data):
        length, *kind = struct.unpack_from("<HBB", data, at)
        name, fields = RECORDS[tuple(kind)]
        at += 4
        end = at + length
        record = {"record": name}
        for field, _, code in (field.partition(":") for field in fields.split()):
            if code:
                record[field], = struct.unpack_from("<" + code, data, at)
                at += struct.calcsize(code)
            else:
                record[field] = data[at + 1:at + 1 + data[at]].decode("ascii")
                at += 1 + data[at]
        assert at == end, name
        records.append(record)
    return records

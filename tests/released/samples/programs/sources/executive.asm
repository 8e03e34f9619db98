; Every interrupt starts here. The routines keep what they know in the registers and never wait,
; so one pass does whatever can be done now.

        .region "executive"
interrupt:
        MRD  started
        JZ   start_up
pass:   JMP  take_lines
is_frame_due:                           ; sensors are read once a frame, not once a pass
        SWI  next_frame
        MLD  frame
        AMR  frame
        JNZ  refill
        JMP  sample_engineering
bare_frame:                             ; from here, a frame goes without readings
        JMP  build_frame
refill: JMP  arm_camera
        JMP  play_tape
        WAT  0

; At 160 bit/s there is work once in 48 s, so let only one interrupt in 4,000 through.
; A DMA transfer that ends, or an order from the CCS, still lets the next one in.
start_up:
        ABS  4000
        SWO  divider
        ABS  frame_0
        PWD  modulator
        ABS  camera_ring
        PWD  camera
        MLD  line_head
        MLD  line_spare
        ABS  playback_ring
        PWD  tape_play
        MLD  play_head
        MLD  play_spare
        SET  directory_in, directory
        MLD  directory_out
        MLD  started
        JMP  pass

; Gives the buffers that are finished with back to the camera.
arm_camera:
        SRB  camera_armed
arm_next:
        AMR  line_spare
        JNZ  camera_armed
        ABS  for_camera
        AML  line_spare
        FOLLOW line_spare
        JMP  arm_next
camera_armed:
        RETURN

; Sends the five differences in "block" to the packer, each in as many bits as the largest needs.

        .region "block packing"
pack_block:
        SRB  block_packed
        ABS  3
        SWO  packer_width
        SET  width, 0                   ; less one, as it is sent
        MRD  block                      ; the largest of the five is as wide as all of them together
widest:
        .repeat 4, place
        LOR  block + 1 + place
        .end
measure:
        SRS  1
        JZ   measured
        MCX  width, 1
        JMP  measure
measured:
        MRD  width
        SWO  packer_bits
        ADD  #1
        SWO  packer_width
pack_five:
        .repeat 5, place
        MRD  block + place
        SWO  packer_bits
        .end
block_packed:
        RETURN

! Starts a library on disk, revises its deck onto a tape, and reads the new edition back.
@galaxy cosy add --force old.cosy area.f
@galaxy cosy --force --cards update.job --unit 20=old.cosy --unit 30=new.tap
@galaxy cosy list new.tap
@galaxy cosy extract new.tap AREA

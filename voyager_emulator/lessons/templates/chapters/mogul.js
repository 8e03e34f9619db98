// The game, in live/games.js, is all that moves in this lesson.
Voyager.lesson.start({ teach: () => ({}) });
